package imageedit

// Pixels are pulled: whoever lacks the current image asks the others in turn, so
// a late joiner needs nothing special, and the one who opened it may have left.

import (
	"context"
	"crypto/sha256"
	"slices"
	"sync"
	"time"

	"isc/services/imageedit/internal/pixels"
	"isc/transport"
)

const (
	// chunkSize is the bytes of image in one batch, after a packet that holds a position.
	chunkSize = 18_000
	// shelfBytes bounds the encoded images kept for undo and for others. The one
	// longest out of use gives way, except to the current one and the newest.
	shelfBytes = 128 << 20
	shelfItems = 256
	// tick is how often a transfer that is held up is looked at again.
	tick = 100 * time.Millisecond
)

// The first byte of a note, which a position follows. Others are ignored.
const (
	noteWant = 1 // send this chunk and all after it; past the end, it means stop
	noteLack = 2 // the sender does not have that image
)

// A position names one chunk of one image.
type position struct {
	digest digest
	chunk  uint32
}

const positionSize = sha256.Size + 4

func (p position) append(b []byte) []byte { return be.AppendUint32(append(b, p.digest[:]...), p.chunk) }

// readPosition reads the first positionSize bytes of b.
func readPosition(b []byte) position { return position{digest(b), be.Uint32(b[sha256.Size:])} }

func chunksIn(length int) uint32 { return uint32((length + chunkSize - 1) / chunkSize) }

// A courier keeps encoded images, and moves them between participants.
type courier struct {
	link                Link
	note                func(to transport.Participant, note []byte)
	arrived, progressed func()
	wake                signal

	mu       sync.Mutex // never held across link, or anything slow
	present  [transport.Everyone]bool
	shelf    []shelved // the latest used is last
	current  digest
	download *download // nil unless the current image is missing
	uploads  [transport.Everyone]*upload
}

type shelved struct {
	digest digest
	pixels.Source
}

func newCourier(link Link, note func(transport.Participant, []byte), arrived, progressed func()) *courier {
	return &courier{link: link, note: note, arrived: arrived, progressed: progressed, wake: newSignal()}
}

func (c *courier) run(ctx context.Context) {
	for {
		var retry <-chan time.Time
		if fetching, sending := c.fetch(time.Now()), c.send(); fetching || sending {
			retry = time.After(tick)
		}
		select {
		case <-c.wake:
		case <-retry:
		case <-ctx.Done():
			return
		}
	}
}

// update runs f with the lock held, and then wakes the goroutine.
func (c *courier) update(f func()) {
	c.mu.Lock()
	f()
	c.mu.Unlock()
	c.wake.raise()
}

func (c *courier) setPresent(who transport.Participant, present bool) {
	c.update(func() {
		c.present[who] = present
		if !present {
			c.uploads[who] = nil
		}
		if d := c.download; d != nil && (d.holder == who || d.holder == nobody) {
			d.due = time.Time{}
		}
	})
}

func (c *courier) receiveNote(from transport.Participant, note []byte) {
	if len(note) != 1+positionSize {
		return
	}
	c.update(func() {
		switch at := readPosition(note[1:]); note[0] {
		case noteWant:
			c.serve(from, at)
		case noteLack:
			if d := c.download; d != nil && d.digest == at.digest && d.holder == from {
				d.refuse(time.Now())
			}
		}
	})
}

func (c *courier) find(d digest) int {
	return slices.IndexFunc(c.shelf, func(s shelved) bool { return s.digest == d })
}

// keep shelves an image. Its pixels, if it has any, stay until they are
// collected or another image comes.
func (c *courier) keep(d digest, source pixels.Source) {
	c.update(func() {
		c.shelf = slices.DeleteFunc(c.shelf, func(s shelved) bool { return s.digest == d })
		total := len(source.Data)
		for i := len(c.shelf) - 1; i >= 0; i-- {
			c.shelf[i].Pixels = nil
			total += len(c.shelf[i].Data)
			if (total > shelfBytes || len(c.shelf)-i >= shelfItems) && c.shelf[i].digest != c.current {
				c.evict(i)
			}
		}
		if c.shelf = append(c.shelf, shelved{d, source}); d == c.current {
			c.endDownload()
		}
	})
}

// evict also ends the image's uploads, or each slow reader could keep one in memory. The caller holds mu.
func (c *courier) evict(i int) {
	for to, u := range c.uploads {
		if u != nil && u.digest == c.shelf[i].digest {
			c.uploads[to] = nil
		}
	}
	c.shelf = slices.Delete(c.shelf, i, i+1)
}

// collect returns an image, if it is here.
func (c *courier) collect(d digest) (pixels.Source, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := c.find(d)
	if i < 0 {
		return pixels.Source{}, false
	}
	found := c.shelf[i]
	c.shelf = append(slices.Delete(c.shelf, i, i+1), shelved{d, pixels.Source{Data: found.Data}})
	return found.Source, true
}
