package camera

import (
	"image"
	"sync"

	"isc/internal/chans"
	"isc/internal/media/picture"
)

// A latest hands pictures from one goroutine to another, and keeps only the newest.
type latest struct {
	fresh chans.Signal // It signals that newest has not been taken.

	mu            sync.Mutex
	newest, given *image.YCbCr
}

func newLatest() *latest { return &latest{fresh: chans.NewSignal()} }

// put copies pic, and never waits for the taker.
func (l *latest) put(pic *image.YCbCr) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.newest = picture.Copy(l.newest, pic)
	l.fresh.Raise()
}

// take follows a signal on fresh. The picture is valid until the next take.
func (l *latest) take() *image.YCbCr {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.given = picture.Copy(l.given, l.newest)
	return l.given
}

// withdraw takes back the signal, so that a closed source gives no more pictures.
func (l *latest) withdraw() {
	select {
	case <-l.fresh:
	default:
	}
}
