package picture

import (
	"image"
	"sync"
)

// Latest holds the newest picture of a stream. The zero value is empty. It is
// safe for concurrent use, and a slow View does not hold up Store.
type Latest struct {
	viewing sync.Mutex // It guards front, and is taken before mu.
	front   *image.YCbCr

	mu    sync.Mutex
	back  *image.YCbCr
	fresh bool // It is set while back is newer than front.
	full  bool
}

// Store replaces the picture with a copy of pic.
func (l *Latest) Store(pic *image.YCbCr) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.back = Copy(l.back, pic)
	l.fresh, l.full = true, true
}

// View calls see with the picture, which see must not change or keep. It
// reports whether there was one.
func (l *Latest) View(see func(*image.YCbCr)) bool { return l.view(see, true) }

// Take is View, and also leaves l empty.
func (l *Latest) Take(see func(*image.YCbCr)) bool { return l.view(see, false) }

func (l *Latest) view(see func(*image.YCbCr), keep bool) bool {
	l.viewing.Lock()
	defer l.viewing.Unlock()
	l.mu.Lock()
	if l.fresh {
		l.front, l.back, l.fresh = l.back, l.front, false
	}
	full := l.full
	l.full = full && keep
	l.mu.Unlock()
	if full {
		see(l.front)
	}
	return full
}

// Clear forgets the picture.
func (l *Latest) Clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.full = false
}
