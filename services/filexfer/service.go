package filexfer

// Each transfer has one goroutine, which does its disk I/O and makes its calls of Changed.
//
//	sender:   tree.Reader, hash, window, Link.SendBatch
//	receiver: ReceiveBatch, inbox, hash, store.Partial, release
//
// mu guards the tables and each transfer's view. It is never held during I/O or a callback.

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"isc/internal/fifo"
	"isc/services/filexfer/internal/tree"
	"isc/transport"
)

const (
	maxSending  = 4096 // unfinished outgoing transfers; Send refuses more
	maxOffers   = 16   // of those, offered to one peer at once; the rest wait their turn
	maxIncoming = 64   // unfinished transfers from one peer; more are refused
	maxListings = 2 * tree.MaxListing
	maxFinished = 256 // kept for Transfers; the oldest are forgotten
	maxNotes    = 100 // entries in Renamed
)

// A Service sends and receives files. It is safe for concurrent use.
type Service struct {
	link    Link
	cfg     Config
	running sync.WaitGroup
	peers   [transport.Everyone]peer

	mu       sync.Mutex
	live     map[key]*transfer
	finished []Transfer
	lastID   int
	sending  int
	listings int // bytes in the listings of live incoming transfers
	closed   bool
}

type key struct {
	peer  transport.Participant
	token uint64
}

type peer struct {
	offers   chan struct{} // a semaphore of maxOffers
	moving   atomic.Int64  // outgoing transfers that share the window
	incoming int           // guarded by Service.mu
}

// New returns a service, which must be closed.
func New(link Link, cfg Config) *Service {
	s := &Service{link: link, cfg: cfg, live: map[key]*transfer{}}
	s.cfg.Downloads = filepath.Clean(cfg.Downloads)
	for i := range s.peers {
		s.peers[i].offers = make(chan struct{}, maxOffers)
	}
	return s
}

// Send offers one file or folder to one participant, and returns the transfer's ID.
// A pipe is sent as a stream of unknown length.
func (s *Service) Send(to transport.Participant, path string) (id int, err error) {
	if fifo.Is(path) {
		return s.SendFrom(context.Background(), to, filepath.Base(path), -1, copyPipe(path))
	}
	top, err := tree.Top(path)
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return 0, &failure{text: fmt.Sprintf("cannot send: %s; check the path", printable(err.Error())), cause: err}
	}
	top.Name = filepath.Base(path)
	t, err := s.startSending(to, top, func(t *transfer) error { return t.sendPath(path) })
	if err != nil {
		return 0, err
	}
	return t.id, nil
}

// startSending registers an outgoing transfer, and runs send once it is its turn to be offered.
func (s *Service) startSending(to transport.Participant, top tree.Entry, send func(*transfer) error) (*transfer, error) {
	if to >= transport.Everyone {
		return nil, errors.New("a transfer has one receiver; send it to each in turn")
	}
	extended := s.hasFeature(to)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.closed:
		return nil, errors.New("cannot send: the call has ended")
	case s.sending >= maxSending:
		return nil, errBusy
	}
	s.sending++
	t := s.add(key{to, rand.Uint64()}, false)
	t.view.Name, t.view.Size, t.listed = printable(top.Name), top.Size, true
	t.extended = extended
	if top.Size == tree.UnknownSize {
		t.view.Size = -1
	}
	t.view.Folder = top.Kind == tree.Folder
	s.running.Go(func() { t.finish(t.inTurn(send)) })
	return t, nil
}

func (s *Service) hasFeature(who transport.Participant) bool {
	return s.cfg.HasFeature != nil && s.cfg.HasFeature(who)
}

// Accept takes an offer.
func (s *Service) Accept(id int) error { return s.answer(id, func(t *transfer) { t.accepted.Raise() }) }

// Decline refuses an offer.
func (s *Service) Decline(id int) error {
	return s.answer(id, func(t *transfer) { t.stop(errDeclined) })
}

func (s *Service) answer(id int, give func(*transfer)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.find(id)
	if t == nil || !t.incoming || t.answered {
		return fmt.Errorf("no offer numbered %d is waiting for an answer", id)
	}
	t.answered = true
	give(t)
	return nil
}

// Cancel ends a transfer in either direction, and deletes what had arrived of it.
func (s *Service) Cancel(id int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.find(id)
	if t == nil {
		return fmt.Errorf("no transfer numbered %d is under way", id)
	}
	t.stop(errCancelled)
	return nil
}

func (s *Service) find(id int) *transfer {
	for _, t := range s.live {
		if t.id == id && t.listed && t.ctx.Err() == nil {
			return t
		}
	}
	return nil
}

// Transfers lists, by ID, the unfinished transfers and the last 256 to have finished.
func (s *Service) Transfers() []Transfer {
	s.mu.Lock()
	all := slices.Clone(s.finished)
	for _, t := range s.live {
		if t.listed {
			all = append(all, t.view)
		}
	}
	s.mu.Unlock()
	slices.SortFunc(all, func(a, b Transfer) int { return a.ID - b.ID })
	return all
}

// Leave fails the transfers of a participant who has gone. They can be resumed.
func (s *Service) Leave(who transport.Participant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for k, t := range s.live {
		if k.peer == who {
			t.stop(&failure{text: errInterrupted.Error(), cause: errInterrupted, remote: true})
		}
	}
}

// Close fails all transfers, which can be resumed, and waits for them to stop.
func (s *Service) Close() {
	s.mu.Lock()
	s.closed = true
	for _, t := range s.live {
		t.stop(errInterrupted)
	}
	s.mu.Unlock()
	s.running.Wait()
}
