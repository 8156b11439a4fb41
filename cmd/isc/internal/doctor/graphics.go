package doctor

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/charmbracelet/colorprofile"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"

	"isc/internal/terminal"
	"isc/ui/graphics"
)

const pictureColumns, pictureRows = 36, 10

func (o Options) graphics(ctx context.Context) (string, error) {
	if !o.Terminal {
		return "", skipped("there is no terminal; run this in one to see a test picture")
	}
	card, err := snapshot(ctx, "test")
	if err != nil {
		return "", err
	}
	fmt.Fprint(o.Out, strings.Repeat("\n", pictureRows)) // This makes room for the picture.
	var probe terminal.Probe
	defer probe.Close()
	row, err := o.question(ctx, &probe)
	if err != nil {
		return "", fmt.Errorf("%w; use another terminal, or --headless", err)
	}
	columns, rows, _ := term.GetSize(os.Stdout.Fd()) // Without a size nothing is drawn.
	screen := probe.Describe(graphics.Terminal{Size: image.Pt(columns, rows), Profile: colorprofile.Detect(os.Stdout, os.Environ())})
	screen.Spool = "" // A spooled file would be gone before the terminal read it.
	canvas := graphics.NewCanvas(o.Graphics, screen)
	canvas.Draw(card, image.Rect(0, max(row-pictureRows, 0), min(pictureColumns, columns), row))
	if _, err := o.Out.Write(canvas.AppendChanges(nil)); err != nil {
		return "", err
	}
	mode := screen.Resolve(o.Graphics)
	found := "the test picture above is drawn with --graphics " + mode.String()
	if mode.Exact() {
		return found + "\nif it is missing or garbled, use --graphics blocks", nil
	}
	return found + "\na terminal with kitty or sixel graphics is sharper", nil
}

// question lets the probe talk to the terminal, and returns the cursor's row.
func (o Options) question(ctx context.Context, probe *terminal.Probe) (row int, _ error) {
	saved, err := term.MakeRaw(os.Stdin.Fd())
	if err != nil {
		return 0, err
	}
	defer func() { _ = term.Restore(os.Stdin.Fd(), saved) }()
	input, err := uv.NewCancelReader(os.Stdin)
	if err != nil {
		return 0, err
	}
	defer input.Close()

	const firstWait, laterWait = 3 * time.Second, 500 * time.Millisecond
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	quiet := time.AfterFunc(firstWait, cancel)
	defer quiet.Stop()
	context.AfterFunc(ctx, func() { input.Cancel() })
	events := make(chan uv.Event)
	var reading sync.WaitGroup
	defer reading.Wait()
	reading.Go(func() {
		defer close(events)
		_ = uv.NewTerminalReader(input, os.Getenv("TERM")).StreamEvents(ctx, events) // It ends by being cancelled.
	})

	fmt.Fprint(o.Out, probe.Resized(os.Stdout.Fd()), terminal.FirstQuestions, ansi.RequestPrimaryDeviceAttributes, ansi.RequestCursorPositionReport)
	for event := range events {
		if at, ok := event.(uv.CursorPositionEvent); ok {
			row = at.Y
			quiet.Reset(laterWait)
		}
		if ctx.Err() == nil {
			fmt.Fprint(o.Out, probe.Note(event))
		}
	}
	if row == 0 {
		return 0, errors.New("the terminal does not answer questions")
	}
	return row, nil
}
