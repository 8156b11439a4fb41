package ui

import (
	"bytes"
	"context"
	"image"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"

	"isc/transport"
	"isc/ui/graphics"
)

// Two goroutines write to the terminal: bubbletea's renderer, through Write,
// and run. display.mu makes each write whole and guards the canvas. The model
// never takes it, because it is held while a slow terminal blocks.

// placeholder fills the cells of a picture in the text. It looks blank, but is
// not a blank to bubbletea, which therefore cannot erase it unnoticed.
const placeholder = "\u00a0"

// framePeriod is the least time between paints, so that several 30 fps streams
// share one paint.
const framePeriod = 30 * time.Millisecond

// shifting matches the sequences that erase the screen or move its cells.
var shifting = regexp.MustCompile(`\x1b(M|\[[0-9;]*[JLMST@Pr])`)

// A slot is a place where a participant's picture is shown.
type slot struct {
	who    transport.Participant
	area   image.Rectangle
	cover  image.Rectangle // text that lies over the picture
	mirror bool
}

// A scene is all that the display adds to bubbletea's text.
type scene struct {
	terminal graphics.Terminal
	slots    []slot // from back to front
	unbroken string // output that rewrites text for the terminal to wrap
}

func (s *scene) equal(t *scene) bool {
	return s.terminal == t.terminal && s.unbroken == t.unbroken && slices.Equal(s.slots, t.slots)
}

// A display is the terminal, with pictures spliced into what is written to it.
// It queues none: each paint takes the newest.
type display struct {
	term.File
	call         Call
	mode         graphics.Mode
	receipts     *receipts
	scene        atomic.Pointer[scene]
	synchronized atomic.Bool // the terminal can hold its repaint until a write is whole

	mu     sync.Mutex
	open   bool   // the screen is ours, not the shell's
	drawn  *scene // what canvas was made for
	canvas *graphics.Canvas
	buf    []byte
}

func newDisplay(tty term.File, c Call, mode graphics.Mode) *display {
	d := &display{File: tty, call: c, mode: mode, receipts: newReceipts()}
	d.scene.Store(&scene{})
	return d
}

// show sets the scene and reports whether it changed. If so the caller must
// clear the screen, which removes the old pictures and brings on the new.
func (d *display) show(s *scene) bool {
	if s.equal(d.scene.Load()) {
		return false
	}
	d.scene.Store(s)
	return true
}

// Write sends bubbletea's text, and repaints any picture that it damages.
func (d *display) Write(text []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.open = (d.open || bytes.Contains(text, []byte(ansi.SetModeAltScreenSaveCursor))) &&
		!bytes.Contains(text, []byte(ansi.ResetModeAltScreenSaveCursor))
	if !d.open {
		return d.File.Write(text)
	}
	body, held := bytes.CutSuffix(text, []byte(ansi.ResetModeSynchronizedOutput))
	d.buf = append(d.buf[:0], body...)
	if bytes.Contains(text, []byte(placeholder)) || shifting.Match(text) {
		d.draw()
		d.canvas.Invalidate()
		d.buf = d.canvas.AppendChanges(d.buf)
	}
	d.buf = append(d.buf, d.scene.Load().unbroken...)
	if held {
		d.buf = append(d.buf, ansi.ResetModeSynchronizedOutput...)
	}
	if _, err := d.File.Write(d.buf); err != nil {
		return 0, err
	}
	return len(text), nil
}

// run paints new pictures until ctx is done, as fast as the terminal takes them.
func (d *display) run(ctx context.Context) {
	defer d.receipts.awaitAll()
	for {
		select {
		case <-ctx.Done():
			return
		case <-d.call.Pictures():
		}
		if !d.receipts.awaitRoom(ctx) {
			return
		}
		start := time.Now()
		d.paint()
		// After a write that blocked, leave the line to text for a while.
		took := time.Since(start)
		time.Sleep(max(framePeriod-took, min(took/2, 10*framePeriod)))
	}
}

// paint ignores write errors: bubbletea meets the same ones and reports them.
func (d *display) paint() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.open || len(d.scene.Load().slots) == 0 {
		return
	}
	if d.receipts.unused() {
		// A receipt for nothing measures the bare round trip.
		_, _ = d.File.Write(d.receipts.appendRequest(nil))
	}
	begin, end := ansi.ResetModeTextCursorEnable, ansi.SetModeTextCursorEnable
	if d.synchronized.Load() {
		begin, end = ansi.SetModeSynchronizedOutput, ansi.ResetModeSynchronizedOutput
	}
	d.draw()
	d.buf = d.canvas.AppendChanges(append(d.buf[:0], begin...))
	if len(d.buf) > len(begin) {
		d.buf = d.receipts.appendRequest(append(d.buf, end...))
		_, _ = d.File.Write(d.buf)
	}
}

// draw puts the newest pictures on the canvas.
func (d *display) draw() {
	if s := d.scene.Load(); s != d.drawn {
		d.drawn, d.canvas = s, graphics.NewCanvas(d.mode, s.terminal)
	}
	for _, s := range d.drawn.slots {
		d.call.Picture(s.who, func(img *image.YCbCr) {
			if s.mirror {
				d.canvas.DrawMirrored(img, s.area)
			} else {
				d.canvas.Draw(img, s.area)
			}
		})
		d.canvas.Release(s.cover)
	}
}
