package imageedit

import (
	"bytes"
	"crypto/sha256"
	"math"
	"slices"
	"time"

	"isc/internal/media/pixels"
	"isc/transport"
)

const (
	// stallAfter is the silence after which the next participant is asked.
	stallAfter = 5 * time.Second
	// retryPause is the rest once everyone has refused: one may be about to have it.
	retryPause = 500 * time.Millisecond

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
func (s *imageStore) want(o original) {
	s.update(func() {
		if d := s.download; d != nil && d.digest == o.digest && d.length == o.length {
			return
		}
		s.endDownload()
		s.current = o.digest
		if o.length > 0 && s.find(o.digest) < 0 {
			s.download = &download{digest: o.digest, length: o.length, holder: nobody}
			s.download.reset()
		}
	})
}

// endDownload stops the download, if there is one. The caller holds mu.
func (s *imageStore) endDownload() {
	if s.download != nil {
		s.release(s.download)
		s.download = nil
	}
}

// release tells the holder to stop sending.
func (s *imageStore) release(d *download) {
	if d.holder != nobody && !d.refused {
		s.note(d.holder, position{d.digest, math.MaxUint32}.append([]byte{noteWant}))
	}
}

// progress returns the share of the current image that is here.
func (s *imageStore) progress() float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if d := s.download; d != nil {
		return 1 - float64(d.missing)/float64(len(d.chunks))
	}
	return 1
}

// fetch moves the download on, and reports whether it needs another look.
func (s *imageStore) fetch(now time.Time) bool {
	s.mu.Lock()
	d := s.download
	whole := d != nil && d.missing == 0
	if d != nil && !whole && !now.Before(d.due) {
		s.askNext(d, now)
	}
	s.mu.Unlock()
	if whole {
		s.finish(d, now)
	}
	return d != nil
}

// askNext asks the next participant in turn. The caller holds mu.
func (s *imageStore) askNext(d *download, now time.Time) {
	next := s.after(d.holder)
	if next == nobody && !d.refused {
		next = s.after(nobody)
	}
	if next != d.holder {
		s.release(d)
	}
	d.holder, d.refused, d.due = next, false, now.Add(retryPause)
	if next != nobody {
		first := slices.IndexFunc(d.chunks, func(chunk []byte) bool { return chunk == nil })
		s.note(next, position{d.digest, uint32(first)}.append([]byte{noteWant}))
		d.due = now.Add(stallAfter)
	}
}

// after returns the participant who follows who, with nobody at both ends of the line.
func (s *imageStore) after(who transport.Participant) transport.Participant {
	start := int(who) + 1
	if who == nobody {
		start = 0
	}
	if i := slices.Index(s.present[start:], true); i >= 0 {
		return transport.Participant(start + i)
	}
	return nobody
}

// finish checks a download that has every chunk, which nothing else then changes.
func (s *imageStore) finish(d *download, now time.Time) {
	pixels.Reclaim(d.length)
	data := bytes.Join(d.chunks, nil)
	if sha256.Sum256(data) != d.digest {
		s.update(func() { d.reset(); d.refuse(now) })
		return
	}
	s.keep(d.digest, pixels.Source{Data: data})
	s.arrived()
}

func (s *imageStore) receiveChunk(from transport.Participant, packets [][]byte) {
	if len(packets) < 2 || len(packets[0]) != positionSize {
		return
	}
	if s.store(from, readPosition(packets[0]), bytes.Join(packets[1:], nil)) {
		s.progressed()
	}
}

// store reports whether the chunk took the download to another whole percent.
func (s *imageStore) store(from transport.Participant, at position, chunk []byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := s.download
	if d == nil || d.digest != at.digest || from != d.holder || at.chunk >= chunksIn(d.length) ||
		len(chunk) != min(chunkSize, d.length-int(at.chunk)*chunkSize) {
		return false
	}
	d.due = time.Now().Add(stallAfter)
	if d.chunks[at.chunk] != nil {
		return false
	}
	d.chunks[at.chunk] = chunk
	d.missing--
	if d.missing == 0 {
		s.wake.Raise()
	}
	return 100*d.missing/len(d.chunks) != 100*(d.missing+1)/len(d.chunks) || d.missing == 0
}
