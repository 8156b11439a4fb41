package imageedit

import (
	"bytes"
	"crypto/sha256"
	"math"
	"slices"
	"time"

	"isc/services/imageedit/internal/pixels"
	"isc/transport"
)

const (
	// stallAfter is the silence after which the next participant is asked.
	stallAfter = 5 * time.Second
	// roundPause is the rest once everyone has refused: one may be about to have it.
	roundPause = 500 * time.Millisecond

	nobody = transport.Everyone
)

// A download takes memory only as chunks arrive, whatever length was announced.
type download struct {
	digest  digest
	length  int
	chunks  [][]byte
	missing int

	holder  transport.Participant // who was asked last
	refused bool
	due     time.Time // when to ask the next
}

func (d *download) reset() {
	d.missing = int(chunksIn(d.length))
	d.chunks = make([][]byte, d.missing)
}

func (d *download) refuse(now time.Time) { d.refused, d.due = true, now }

// want makes o the current image, and fetches it if need be. The zero value is no image.
func (c *courier) want(o original) {
	c.update(func() {
		if d := c.download; d != nil && d.digest == o.digest && d.length == o.length {
			return
		}
		c.endDownload()
		if c.current = o.digest; o.length > 0 && c.find(o.digest) < 0 {
			c.download = &download{digest: o.digest, length: o.length, holder: nobody}
			c.download.reset()
		}
	})
}

// endDownload needs the lock.
func (c *courier) endDownload() {
	if c.download != nil {
		c.release(c.download)
		c.download = nil
	}
}

// release tells the holder to stop sending.
func (c *courier) release(d *download) {
	if d.holder != nobody && !d.refused {
		c.note(d.holder, position{d.digest, math.MaxUint32}.append([]byte{noteWant}))
	}
}

// progress returns the share of the current image that is here.
func (c *courier) progress() float64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	if d := c.download; d != nil {
		return 1 - float64(d.missing)/float64(len(d.chunks))
	}
	return 1
}

// fetch moves the download on, and reports whether it needs another look.
func (c *courier) fetch(now time.Time) bool {
	c.mu.Lock()
	d := c.download
	whole := d != nil && d.missing == 0
	if d != nil && !whole && !now.Before(d.due) {
		c.askNext(d, now)
	}
	c.mu.Unlock()
	if whole {
		c.finish(d, now)
	}
	return d != nil
}

// askNext needs the lock.
func (c *courier) askNext(d *download, now time.Time) {
	next := c.after(d.holder)
	if next == nobody && !d.refused {
		next = c.after(nobody)
	}
	if next != d.holder {
		c.release(d)
	}
	d.holder, d.refused, d.due = next, false, now.Add(roundPause)
	if next != nobody {
		first := slices.IndexFunc(d.chunks, func(chunk []byte) bool { return chunk == nil })
		c.note(next, position{d.digest, uint32(first)}.append([]byte{noteWant}))
		d.due = now.Add(stallAfter)
	}
}

// after returns the participant who follows who, with nobody at both ends of the line.
func (c *courier) after(who transport.Participant) transport.Participant {
	start := int(who) + 1
	if who == nobody {
		start = 0
	}
	if i := slices.Index(c.present[start:], true); i >= 0 {
		return transport.Participant(start + i)
	}
	return nobody
}

// finish checks a download that has every chunk, which nothing else then changes.
func (c *courier) finish(d *download, now time.Time) {
	pixels.Reclaim(d.length)
	data := bytes.Join(d.chunks, nil)
	if sha256.Sum256(data) != d.digest {
		c.update(func() { d.reset(); d.refuse(now) })
		return
	}
	c.keep(d.digest, pixels.Source{Data: data})
	c.arrived()
}

func (c *courier) receiveChunk(from transport.Participant, packets [][]byte) {
	if len(packets) < 2 || len(packets[0]) != positionSize {
		return
	}
	if c.store(from, readPosition(packets[0]), bytes.Join(packets[1:], nil)) {
		c.progressed()
	}
}

// store reports whether the chunk took the download to another whole percent.
func (c *courier) store(from transport.Participant, at position, chunk []byte) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	d := c.download
	if d == nil || d.digest != at.digest || from != d.holder || at.chunk >= chunksIn(d.length) ||
		len(chunk) != min(chunkSize, d.length-int(at.chunk)*chunkSize) {
		return false
	}
	if d.due = time.Now().Add(stallAfter); d.chunks[at.chunk] != nil {
		return false
	}
	d.chunks[at.chunk] = chunk
	if d.missing--; d.missing == 0 {
		c.wake.raise()
	}
	return 100*d.missing/len(d.chunks) != 100*(d.missing+1)/len(d.chunks) || d.missing == 0
}
