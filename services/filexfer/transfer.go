package filexfer

import (
	"context"
	"errors"
	"hash"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"github.com/zeebo/blake3"

	"isc/internal/chans"
	"isc/services/filexfer/internal/tree"
)

const (
	mailboxSize  = 4 // An honest peer never has this many messages unanswered.
	abortTimeout = time.Second
)

// transfer is what the two directions have in common.
type transfer struct {
	key
	id       int
	service  *Service
	incoming bool
	ctx      context.Context
	stop     context.CancelCauseFunc
	mailbox  chan message
	accepted chans.Signal
	wake     chans.Signal // A batch has arrived, or been acknowledged.
	inbox    inbox
	claimed  atomic.Int64 // bytes of the disk that it has yet to fill

	// The transfer's goroutine owns these.
	hash     hash.Hash // This is the hash of the stream so far.
	meter    meter
	scale    float64 // Bytes shown for each byte of the stream, if holes make them differ.
	extended bool    // The receiver has Feature.
	known    bool    // The peer has heard of the transfer.

	// Service.mu guards these.
	view        Transfer
	listed      bool // view has something to show
	offered     bool // The listing is complete.
	answered    bool
	consume     consumer // If set, it takes the place of the download folder.
	listing     []byte
	listingSize int
}

// add registers a transfer. The caller holds mu.
func (s *Service) add(k key, incoming bool) *transfer {
	s.lastID++
	t := &transfer{
		key: k, id: s.lastID, service: s, incoming: incoming, known: incoming, answered: s.cfg.AutoAccept,
		mailbox: make(chan message, mailboxSize), accepted: chans.NewSignal(), wake: chans.NewSignal(),
		view: Transfer{ID: s.lastID, Peer: k.peer, Incoming: incoming},
	}
	t.ctx, t.stop = context.WithCancelCause(context.Background())
	s.live[k] = t
	return t
}

func (t *transfer) post(m message) {
	select {
	case t.mailbox <- m:
	default:
		t.stop(errProtocol)
	}
}

// expect waits for the peer's next message, which must be of one of the kinds given.
func (t *transfer) expect(kinds ...kind) (message, error) {
	select {
	case m := <-t.mailbox:
		if !slices.Contains(kinds, m.kind) {
			return m, errProtocol
		}
		return m, nil
	case <-t.ctx.Done():
		return message{}, context.Cause(t.ctx)
	}
}

func (t *transfer) sendMessage(k kind, number int64, body []byte) error {
	err := t.service.link.SendMessage(t.ctx, t.peer, message{k, t.token, number, body}.encode())
	switch {
	case err == nil:
		return nil
	case t.ctx.Err() != nil:
		return context.Cause(t.ctx)
	}
	return linkFailure(err)
}

// abort tells the peer why a transfer has ended, if the link will take the message.
func (s *Service) abort(k key, cause error) {
	ctx, cancel := context.WithTimeout(context.Background(), abortTimeout)
	defer cancel()
	_ = s.link.SendMessage(ctx, k.peer, abortMessage(k.token, cause).encode())
}

// edit changes the view without telling anyone.
func (t *transfer) edit(change func(*Transfer)) Transfer {
	t.service.mu.Lock()
	defer t.service.mu.Unlock()
	change(&t.view)
	t.listed = true
	return t.view
}

func (s *Service) changed(view Transfer) {
	if s.cfg.Changed != nil {
		s.cfg.Changed(view)
	}
}

// enter begins a state, with so many bytes behind it.
func (t *transfer) enter(state State, bytes int64) {
	t.meter = newMeter(time.Now(), bytes)
	t.service.changed(t.edit(func(v *Transfer) { v.State, v.Bytes, v.Rate, v.Left = state, t.shown(bytes), 0, 0 }))
}

// shown spreads the holes of sparse files evenly over the stream.
func (t *transfer) shown(bytes int64) int64 {
	if t.scale == 0 {
		return bytes
	}
	return int64(float64(bytes) * t.scale)
}

// progress reports, if a report is due, that the state has reached bytes out of goal.
func (t *transfer) progress(bytes, goal int64) {
	if !t.meter.sample(time.Now(), bytes) {
		return
	}
	var left time.Duration
	if goal != tree.UnknownSize {
		left = t.meter.left(goal)
	}
	t.service.changed(t.edit(func(v *Transfer) { v.Bytes, v.Rate, v.Left = t.shown(bytes), t.meter.rate, left }))
}

// check starts the hash afresh with the first held bytes of the stream.
func (t *transfer) check(stream io.Reader, held int64) error {
	t.hash = blake3.New()
	if held == 0 {
		return nil
	}
	t.enter(Checking, 0)
	buf := getBuffer(maxChunk)
	defer putBuffer(buf)
	for at := int64(0); at < held && t.ctx.Err() == nil; {
		n, err := io.ReadFull(stream, buf.data[:min(maxChunk, held-at)])
		if err != nil {
			return err
		}
		t.hash.Write(buf.data[:n])
		at += int64(n)
		t.progress(at, held)
	}
	return context.Cause(t.ctx)
}

// finish ends the transfer: Done if err is nil, and otherwise Failed on both sides.
func (t *transfer) finish(err error) {
	s := t.service
	t.stop(err)
	t.inbox.close()
	// A failure before the offer is not sent: it may name a local path.
	if f, ok := errors.AsType[*failure](err); err != nil && t.known && (!ok || !f.remote) {
		s.abort(t.key, err)
	}
	s.mu.Lock()
	v := t.view
	v.State, v.Rate, v.Left = Failed, 0, 0
	if err == nil {
		v.State, v.Bytes, v.Rate = Done, v.Size, t.meter.mean(time.Now(), int64(float64(v.Size)/max(1, t.scale)))
	} else {
		v.Path, v.Err = "", &failure{text: printable(err.Error()), cause: err}
	}
	listed := t.listed
	if listed {
		s.finished = append(s.finished[max(0, len(s.finished)+1-maxFinished):], v)
	}
	s.remove(t)
	s.mu.Unlock()
	if listed {
		s.changed(v)
	}
}

// remove gives back what a transfer counted against the limits. The caller holds mu.
func (s *Service) remove(t *transfer) {
	delete(s.live, t.key)
	s.listings -= t.listingSize
	if t.incoming {
		s.peers[t.peer].incoming--
	} else {
		s.sending--
	}
}
