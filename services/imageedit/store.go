package imageedit

// Pixels are pulled: whoever lacks the current image asks the others in turn, so
// a late joiner needs nothing special, and the one who opened it may have left.

import (
	"context"
	"crypto/sha256"
	"slices"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/internal/media/pixels"
	"isc/transport"
)

const (
	// chunkSize is the bytes of image in one batch, after a packet that holds a position.
	chunkSize = 18_000
	// cacheBytes bounds the encoded images kept for undo and for others. The one
	// longest out of use gives way, except to the current one and the newest.
	cacheBytes = 128 << 20
	cacheItems = 256
	// tick is how often a transfer that is held up is looked at again.
	tick = 100 * time.Millisecond
)

// The first byte of a note, which a position follows. Others are ignored.
const (
	noteWant = 1 // send this chunk and all after it; past the end, it means stop
	noteLack = 2 // The sender does not have that image.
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

// An imageStore keeps encoded images, and moves them between participants.
type imageStore struct {
	link                Link
	note                func(to transport.Participant, note []byte)
	arrived, progressed func()
	wake                chans.Signal

	mu       sync.Mutex // It is never held across a call of link, or anything slow.
	present  [transport.Everyone]bool
	cache    []cachedImage // The latest used is last.
	current  digest
	download *download // nil unless the current image is missing
	uploads  [transport.Everyone]*upload
}

type cachedImage struct {
	digest digest
	pixels.Source
}

func newImageStore(link Link, note func(transport.Participant, []byte), arrived, progressed func()) *imageStore {
	return &imageStore{link: link, note: note, arrived: arrived, progressed: progressed, wake: chans.NewSignal()}
}

func (s *imageStore) run(ctx context.Context) {
	for {
		var retry <-chan time.Time
		if fetching, sending := s.fetch(time.Now()), s.send(); fetching || sending {
			retry = time.After(tick)
		}
		select {
		case <-s.wake:
		case <-retry:
		case <-ctx.Done():
			return
		}
	}
}

// update runs f with the lock held, and then wakes the goroutine.
func (s *imageStore) update(f func()) {
	s.mu.Lock()
	f()
	s.mu.Unlock()
	s.wake.Raise()
}

func (s *imageStore) setPresent(who transport.Participant, present bool) {
	s.update(func() {
		s.present[who] = present
		if !present {
			s.uploads[who] = nil
		}
		if d := s.download; d != nil && (d.holder == who || d.holder == nobody) {
			d.due = time.Time{}
		}
	})
}

func (s *imageStore) receiveNote(from transport.Participant, note []byte) {
	if len(note) != 1+positionSize {
		return
	}
	s.update(func() {
		switch at := readPosition(note[1:]); note[0] {
		case noteWant:
			s.serve(from, at)
		case noteLack:
			if d := s.download; d != nil && d.digest == at.digest && d.holder == from {
				d.refuse(time.Now())
			}
		}
	})
}

func (s *imageStore) find(d digest) int {
	return slices.IndexFunc(s.cache, func(c cachedImage) bool { return c.digest == d })
}

// keep caches an image. Its pixels, if it has any, stay until they are
// collected or another image comes.
func (s *imageStore) keep(d digest, source pixels.Source) {
	s.update(func() {
		s.cache = slices.DeleteFunc(s.cache, func(c cachedImage) bool { return c.digest == d })
		total := len(source.Data)
		for i := len(s.cache) - 1; i >= 0; i-- {
			s.cache[i].Pixels = nil
			total += len(s.cache[i].Data)
			if (total > cacheBytes || len(s.cache)-i >= cacheItems) && s.cache[i].digest != s.current {
				s.evict(i)
			}
		}
		s.cache = append(s.cache, cachedImage{d, source})
		if d == s.current {
			s.endDownload()
		}
	})
}

// evict also ends the image's uploads, or each slow reader could keep one in memory. The caller holds mu.
func (s *imageStore) evict(i int) {
	for to, u := range s.uploads {
		if u != nil && u.digest == s.cache[i].digest {
			s.uploads[to] = nil
		}
	}
	s.cache = slices.Delete(s.cache, i, i+1)
}

// collect returns an image, if it is here.
func (s *imageStore) collect(d digest) (pixels.Source, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := s.find(d)
	if i < 0 {
		return pixels.Source{}, false
	}
	found := s.cache[i]
	s.cache = append(slices.Delete(s.cache, i, i+1), cachedImage{d, pixels.Source{Data: found.Data}})
	return found.Source, true
}
