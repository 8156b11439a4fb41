package share

import (
	"context"
	"image"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/internal/media/pixels"
	"isc/internal/share/tiles"
)

// A feed sends this side's screen to one viewer, at that viewer's size and pace. It makes
// an update only when the window has room, and from the newest frame, so frames never queue.
type feed struct {
	stream uint32
	wake   chans.Signal
	stop   context.CancelFunc

	mu       sync.Mutex
	viewport viewport
	window   window

	// Only run's goroutine touches these. small is nil unless the layout shrinks the screen.
	encoder *tiles.Encoder
	version uint64
	layout  layout
	small   *image.RGBA
	served  viewport
	exact   bool
}

func (f *feed) hear(w want) {
	f.mu.Lock()
	f.viewport = w.Viewport
	f.window.acknowledge(time.Now(), w.Received)
	f.mu.Unlock()
	f.wake.Raise()
}

// run sends updates until ctx is done or one cannot be sent.
func (f *feed) run(ctx context.Context, screen *canvas, send func([]byte) error) {
	for ctx.Err() == nil {
		f.mu.Lock()
		shown, budget, sequence := f.viewport, f.window.budget(time.Now()), f.window.sent
		f.mu.Unlock()
		var message []byte
		var unfinished bool
		if budget > 0 {
			screen.view(func(frame Frame) { message, unfinished = f.next(frame, shown, budget, sequence) })
		}
		if message == nil {
			f.rest(ctx, unfinished)
			continue
		}
		f.mu.Lock()
		f.window.send(time.Now(), len(message))
		f.mu.Unlock()
		if send(message) != nil {
			return
		}
	}
}

// rest waits for news or, if a photo has yet to be refined, for it to have been still.
func (f *feed) rest(ctx context.Context, unfinished bool) {
	var still <-chan time.Time
	if unfinished {
		still = time.After(tiles.StillTime / 4)
	}
	select {
	case <-f.wake:
	case <-still:
	case <-ctx.Done():
	}
}

// next returns an update, or nil if none is due, and whether the viewer will need another.
func (f *feed) next(frame Frame, shown viewport, budget int, sequence uint32) (message []byte, unfinished bool) {
	// A viewer who wants something else is told afresh that they have every pixel.
	part, wasExact := shown.part(frame.Size), f.exact && shown == f.served
	f.served = shown
	if part.Empty() {
		return nil, false
	}
	img := f.follow(frame, layoutFor(frame.Size, shown))
	part = shrinkRect(part, int(f.layout.Shrink))
	body := f.encoder.Encode(nil, img, part, budget, time.Now())
	f.exact = f.small == nil && f.encoder.Exact(img.Rect)
	if len(body) > 0 || f.exact != wasExact {
		message = append(encode(kindUpdate, update{f.stream, sequence, f.layout, f.exact}), body...)
	}
	return message, !f.encoder.Exact(part)
}

// follow tells the encoder what has changed, and returns the picture to encode.
func (f *feed) follow(frame Frame, l layout) *image.RGBA {
	if f.encoder == nil {
		f.encoder = tiles.NewEncoder()
	}
	if l != f.layout {
		f.layout, f.version, f.small = l, 0, nil
		f.encoder.Reset(l.bounds().Size())
		if l.Shrink > 1 {
			f.small = image.NewRGBA(l.bounds())
		}
	}
	changed := shrinkRect(frame.ChangedSince(f.version), int(l.Shrink))
	f.version = frame.Version
	f.encoder.Touch(changed)
	if f.small == nil {
		return frame.Image
	}
	pixels.Shrink(f.small, frame.Image, changed, int(l.Shrink))
	return f.small
}
