package ui

import (
	"bytes"
	"context"
	"regexp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"

	"isc/internal/chans"
	"isc/ui/graphics"
)

// Two goroutines write to the terminal: bubbletea's renderer, through Write,
// and run. display.mu makes each write whole and guards the painter. The model
// never takes it, because it is held while a slow terminal blocks.

// placeholder fills the cells of a picture in the text. It looks blank, but is
// not a blank to bubbletea, which therefore cannot erase it unnoticed.
const placeholder = "\u00a0"

// framePeriod is the least time between paints, so that several 30 fps streams
// share one paint.
const framePeriod = 30 * time.Millisecond

// Tmux answers for the terminal, so receipts do not show the queue beyond it,
// and real pictures are capped instead.
const (
	tmuxRate        = 2 << 20                // bytes a second
	tmuxSixelPeriod = 100 * time.Millisecond // Tmux sends each image on several times.
)

// shifting matches the sequences that erase the screen or move its cells.
var shifting = regexp.MustCompile(`\x1b(M|\[[0-9;]*[JLMST@Pr])`)

// A display is the terminal, with pictures spliced into what is written to it.
// It queues none: each paint takes the newest.
type display struct {
	term.File
	receipts     *receipts
	layer        atomic.Pointer[pictureLayer]
	synchronized atomic.Bool  // The terminal can hold its repaint until a write is whole.
	stale        chans.Signal // A source may have changed.
	questions    chan string  // Questions for the terminal that do not fit are dropped.

	mu      sync.Mutex
	open    bool // The screen is ours, not the shell's.
	painter painter
	buf     []byte
}

func newDisplay(tty term.File) *display {
	d := &display{
		File: tty, receipts: newReceipts(), painter: newPainter(&pictureLayer{}),
		stale: chans.NewSignal(), questions: make(chan string, 16),
	}
	d.layer.Store(d.painter.pictureLayer)
	return d
}

// show sets the layer, has its sources looked at, and reports whether it
// changed. If so the caller must clear the screen, which removes the old pictures.
func (d *display) show(s *pictureLayer) bool {
	if !s.equal(d.layer.Load()) {
		d.layer.Store(s)
		return true
	}
	d.refresh()
	return false
}

// refresh has the sources looked at. It never blocks.
func (d *display) refresh() { d.stale.Raise() }

// trySend drops value if there is no room for it.
func trySend[T any](ch chan<- T, value T) {
	select {
	case ch <- value:
	default:
	}
}

// ask sends questions with a receipt, so that no answer is left for the shell.
func (d *display) ask(questions string) {
	if questions != "" {
		trySend(d.questions, questions)
	}
}

// settle stops the pictures until the screen is next opened, and waits for
// their receipts, which would otherwise turn up at the shell's prompt.
func (d *display) settle() {
	d.mu.Lock()
	d.open = false
	d.mu.Unlock()
	for deadline := time.Now().Add(exitTimeout); d.receipts.unanswered() > 0 && time.Now().Before(deadline); {
		time.Sleep(framePeriod)
	}
}

// Write sends bubbletea's text, and repaints any picture that it damages.
func (d *display) Write(text []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.open = (d.open || bytes.Contains(text, []byte(ansi.SetModeAltScreenSaveCursor))) &&
		!bytes.Contains(text, []byte(ansi.ResetModeAltScreenSaveCursor))
	body, held := bytes.CutSuffix(text, []byte(ansi.ResetModeSynchronizedOutput))
	if d.open {
		d.buf = append(d.buf[:0], body...)
		if d.damagedBy(text) {
			d.painter.canvas.Invalidate()
			d.buf = d.appendPictures(d.buf)
		}
		d.buf = append(d.buf, d.layer.Load().unbroken...)
	} else {
		d.buf = append(d.appendLayer(d.buf[:0], &pictureLayer{}), body...)
	}
	if held {
		d.buf = append(d.buf, ansi.ResetModeSynchronizedOutput...)
	}
	if _, err := d.File.Write(d.buf); err != nil {
		return 0, err
	}
	return len(text), nil
}

func (d *display) damagedBy(text []byte) bool {
	s := d.painter.surface
	// Tmux discards a sixel image when anything is written on one of its rows.
	return bytes.Contains(text, []byte(placeholder)) || shifting.Match(text) || s.Tmux && s.mode == graphics.Sixel
}

// run paints new pictures until ctx is done, as fast as the terminal takes
// them. It calls slow if that is too slow for real pixels to be of use.
func (d *display) run(ctx context.Context, pictures, screens <-chan struct{}, slow func()) {
	defer d.receipts.awaitAll()
	for {
		select {
		case <-ctx.Done():
			return
		case questions := <-d.questions:
			d.mu.Lock()
			_, _ = d.File.Write(d.receipts.appendRequest([]byte(questions)))
			d.mu.Unlock()
			continue
		case <-pictures:
		case <-screens:
		case <-d.stale:
		}
		if !d.receipts.awaitRoom(ctx) {
			return
		}
		if d.receipts.lagging() && d.layer.Load().surface.mode.Exact() {
			slow()
		}
		time.Sleep(d.paint())
	}
}

// paint returns how long to rest. It ignores write errors: bubbletea meets the
// same ones and reports them.
func (d *display) paint() time.Duration {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.open {
		return 0
	}
	start := time.Now()
	begin, end := ansi.ResetModeTextCursorEnable, ansi.SetModeTextCursorEnable
	if d.synchronized.Load() {
		begin, end = ansi.SetModeSynchronizedOutput, ansi.ResetModeSynchronizedOutput
	}
	d.buf = d.appendPictures(append(d.buf[:0], begin...))
	if len(d.buf) == len(begin) {
		return 0
	}
	d.buf = d.receipts.appendRequest(append(d.buf, end...))
	_, _ = d.File.Write(d.buf)

	took := time.Since(start)
	// After a write that blocked, leave the line to text for a while.
	return max(d.painter.surface.period(len(d.buf))-took, min(took/2, 10*framePeriod))
}

// period returns the least time from a paint of so many bytes to the next.
func (s surface) period(size int) time.Duration {
	if !s.Tmux || !s.mode.Exact() {
		return framePeriod
	}
	least := framePeriod
	if s.mode == graphics.Sixel {
		least = tmuxSixelPeriod
	}
	return max(least, time.Duration(size)*time.Second/tmuxRate)
}

// appendPictures appends what brings the terminal's pictures up to date.
func (d *display) appendPictures(out []byte) []byte {
	if s := d.layer.Load(); s != d.painter.pictureLayer {
		out = d.appendLayer(out, s)
	}
	d.painter.draw()
	return d.painter.canvas.AppendChanges(out)
}

// appendLayer changes to another layer, and releases the pictures of the old one.
func (d *display) appendLayer(out []byte, s *pictureLayer) []byte {
	out = d.painter.canvas.AppendRelease(out)
	d.painter = newPainter(s)
	return out
}
