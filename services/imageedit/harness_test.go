package imageedit

import (
	"errors"
	"image"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"isc/transport"
	"isc/transport/ripx"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A room joins services in virtual time. Messages are late but in order; batches
// overtake each other, and some are refused or fail.
type room struct {
	mu      sync.Mutex
	random  *rand.Rand
	members []*member
	busy    sync.WaitGroup
	backAt  time.Time // What is sent before this waits, as on a link in an outage.
}

type member struct {
	*Service
	room     *room
	id       transport.Participant
	away     bool
	failures []error
	last     [transport.Everyone]chan struct{} // closed when the latest message to each has arrived
}

func newRoom(people int, seed uint64) *room {
	r := &room{random: rand.New(rand.NewPCG(seed, 0))}
	for id := range transport.Participant(people) {
		s := &member{room: r, id: id, away: true}
		s.Service = New(s, Config{Failed: func(err error) { s.failures = append(s.failures, err) }})
		r.members = append(r.members, s)
	}
	for _, s := range r.members {
		s.setAway(false)
	}
	return r
}

func (r *room) close() {
	for _, s := range r.members {
		s.Close()
	}
	r.busy.Wait()
}

func settle() {
	time.Sleep(time.Minute)
	synctest.Wait()
}

func (s *member) setAway(away bool) {
	s.room.mu.Lock()
	s.away = away
	s.room.mu.Unlock()
	for _, other := range s.room.members {
		switch {
		case other == s || other.away:
		case away:
			s.Leave(other.id)
			other.Leave(s.id)
		default:
			s.Meet(other.id)
			other.Meet(s.id)
		}
	}
}

func (s *member) reaches(other *member) bool {
	s.room.mu.Lock()
	defer s.room.mu.Unlock()
	return !s.away && !other.away
}

func (r *room) delay() time.Duration {
	return max(time.Until(r.backAt), 0) + time.Duration(1+r.random.IntN(200))*time.Millisecond
}

func (s *member) SendMessage(to transport.Participant, message []byte) error {
	s.room.mu.Lock()
	defer s.room.mu.Unlock()
	err := errors.New("out of reach")
	for _, other := range s.room.members {
		if other == s || s.away || other.away || to != other.id && to != transport.Everyone {
			continue
		}
		delay, before, arrived := s.room.delay(), s.last[other.id], make(chan struct{})
		s.last[other.id], err = arrived, nil
		s.room.busy.Go(func() {
			defer close(arrived)
			if time.Sleep(delay); before != nil {
				<-before
			}
			if s.reaches(other) {
				other.ReceiveMessage(s.id, message)
			}
		})
	}
	return err
}

func (s *member) SendBatch(to transport.Participant, batch ripx.Batch) error {
	s.room.mu.Lock()
	defer s.room.mu.Unlock()
	delay, fate, other := s.room.delay(), s.room.random.IntN(8), s.room.members[to]
	if fate == 0 {
		return ripx.ErrFull
	}
	s.room.busy.Go(func() {
		if time.Sleep(delay); fate == 1 || !s.reaches(other) {
			batch.Done(ripx.Failed)
			return
		}
		other.ReceiveBatch(s.id, batch.Packets)
		batch.Done(ripx.Whole)
	})
	return nil
}

func (s *member) scene() (scene Scene) {
	synctest.Wait()
	s.View(func(seen Scene) { scene = seen })
	return scene
}

// noise is a translucent picture that does not compress.
func noise(width, height int, seed byte) *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(img.Pix)
	return img
}

func inRoom(t *testing.T, people int, f func(t *testing.T, members []*member)) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoom(people, 1)
		defer r.close()
		f(t, r.members)
	})
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
