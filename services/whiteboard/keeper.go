package whiteboard

import (
	"sync"
	"time"

	"isc/internal/chans"
)

// A keeper does a board's chores in the background: it shows newcomers our hand, and keeps the shadow.
type keeper struct {
	service    *Service
	wake       chans.Signal
	stop, done chan struct{}
	closing    sync.Once

	meetings int
	shadowed [2]int // These are the log's epoch and length when the shadow was last checked.
}

func newKeeper(s *Service) *keeper {
	return &keeper{service: s, wake: chans.NewSignal(), stop: make(chan struct{}), done: make(chan struct{})}
}

// close does the chores a last time, so that a first release sees the last edit too.
func (k *keeper) close() {
	k.closing.Do(func() { close(k.stop) })
	<-k.done
}

func (k *keeper) run() {
	defer close(k.done)
	defer k.work()
	for {
		select {
		case <-k.wake:
		case <-k.stop:
			return
		}
		began := time.Now()
		k.work()
		// Resting gathers a burst of edits, and leaves most of the time to the screen.
		select {
		case <-time.After(max(4*time.Since(began), 10*time.Millisecond)):
		case <-k.stop:
			return
		}
	}
}

func (k *keeper) work() {
	company := k.service.replica.Company()
	if company.Meetings != k.meetings {
		k.meetings = company.Meetings
		k.service.showAgain()
	}
	if !company.Older || !company.Leading {
		return
	}
	if ops := k.shadowRepairs(); len(ops) > 0 {
		// This fails only when the log is full, and then the next edit says so.
		_ = k.service.replica.Aside(ops...)
	}
}

func (k *keeper) shadowRepairs() [][]byte {
	s := k.service
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
	state := [2]int{s.board.logEpoch, len(s.board.history)}
	if state == k.shadowed {
		return nil
	}
	k.shadowed = state
	s.scene.flatten()
	return repairShadow(s.board, &s.scene)
}
