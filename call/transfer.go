package call

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"isc/call/internal/roster"
	"isc/internal/chans"
	"isc/services/filexfer"
)

const (
	// offerWindow is how many items are offered at once.
	offerWindow = 8
	// receiverLinger is how long a receiver with everything waits for the sender
	// to hang up, which shows that it has heard so.
	receiverLinger = 3 * time.Second
)

// A Transfer makes a call that only moves files, and ends when they have
// arrived. Its [Ended] event has an error unless all of them did, with nothing left out.
type Transfer struct {
	// Send has the paths that a host offers to its first guest.
	Send []string
	// Streams are offered after them.
	Streams []Stream
	// Receive has a guest wait for what the host sends.
	Receive bool
	// Into, if set, takes the bytes of the one file that is received, in place of
	// [Options.Downloads]. They are known to be right only if the call ends without an error.
	Into io.Writer
}

// outgoing returns how many items are to be sent.
func (t Transfer) outgoing() int { return len(t.Send) + len(t.Streams) }

// A transferJob counts how far a Transfer has come. A nil one stands for an ordinary call, and does nothing.
type transferJob struct {
	Transfer
	session *session
	changed chans.Signal
	// intoTaken is set by the first offer that is answered for Into.
	intoTaken atomic.Bool

	mu                  sync.Mutex
	items, done, failed int
	firstFailure        error
}

func newTransferJob(s *session, t Transfer) *transferJob {
	if !t.Receive && t.outgoing() == 0 {
		return nil
	}
	return &transferJob{Transfer: t, session: s, changed: chans.NewSignal(), items: t.outgoing()}
}

func (j *transferJob) note(files *Files, f File) {
	switch {
	case j == nil:
	case f.Asks() && j.Into != nil:
		j.answerInto(files, f)
	case f.Incoming != j.Receive || f.Active():
		j.changed.Raise()
	case f.State == filexfer.Done && f.Incomplete() == nil:
		j.count(nil)
	default:
		j.count(fmt.Errorf("%s: %w", f.Name, cmp.Or(f.Err, f.Incomplete())))
	}
}

// count notes the end of one item.
func (j *transferJob) count(err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if err == nil {
		j.done++
	} else {
		j.failed++
		j.firstFailure = cmp.Or(j.firstFailure, err)
	}
	j.changed.Raise()
}

func (j *transferJob) finished() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.done + j.failed
}

// judge turns the end of the call into the end of the transfer.
func (j *transferJob) judge(cause Ended) Ended {
	if j == nil {
		return cause
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.items > 0 && j.done >= j.items {
		return Ended{Reason: "everything arrived"}
	}
	remedy := "send it again to resume"
	if len(j.Streams) > 0 || j.Into != nil {
		remedy = "send it again" // A pipe starts from its beginning.
	}
	why := cmp.Or(j.firstFailure, cause.Err, fmt.Errorf("%s before all had arrived; %s", cause.Reason, remedy))
	if j.items > 1 {
		why = fmt.Errorf("%d of %d items arrived; %w", j.done, j.items, why)
	}
	return Ended{Reason: "not everything arrived", Err: why}
}

// offer starts a host's part.
func (j *transferJob) offer(files *Files) {
	if j != nil && j.outgoing() > 0 {
		j.session.running.Go(func() { j.session.end(j.deliver(files)) })
	}
}

// deliver offers the items to the first guest, and returns after the last.
func (j *transferJob) deliver(files *Files) Ended {
	s := j.session
	var guest roster.Member
	for offered := 0; j.finished() < j.outgoing() && s.ctx.Err() == nil; {
		v := s.roster.View()
		if guest.Serial == 0 && v.Live(string(ServiceFiles)) {
			guest = v.Others[0]
		}
		if guest.Serial != 0 {
			if !v.Live(string(ServiceFiles)) || v.Others[0].Serial != guest.Serial {
				return Ended{Reason: "the receiver left"}
			}
			offered = j.fillWindow(files, guest, offered)
		}
		select {
		case <-j.changed:
		case <-v.Stale():
		case <-s.ctx.Done():
		}
	}
	return hungUp
}

// fillWindow makes further offers, and returns how many have been made in all.
func (j *transferJob) fillWindow(files *Files, guest roster.Member, offered int) int {
	for _, f := range files.active() {
		if f.Asks() {
			_ = files.Decline(f.ID) // A sender takes nothing. The offer may have been withdrawn.
		}
	}
	for ; offered < j.outgoing() && offered-j.finished() < offerWindow; offered++ {
		if err := j.send(files, guest, offered); err != nil {
			j.session.warn(err)
			j.count(err)
		}
	}
	return offered
}

// send offers the item with that index.
func (j *transferJob) send(files *Files, guest roster.Member, item int) error {
	if item >= len(j.Send) {
		return files.sendStream(guest.ID, j.Streams[item-len(j.Send)])
	}
	_, err := files.service.Send(guest.ID, j.Send[item])
	return err
}

// expect starts a guest's part, given how many items the host said will come.
func (j *transferJob) expect(items int) error {
	if j == nil || !j.Receive {
		return nil
	}
	if items <= 0 {
		return errors.New("that invite is to a call, not to files; use isc join")
	}
	j.items = items
	s := j.session
	s.running.Go(func() {
		for j.finished() < items && s.ctx.Err() == nil {
			await(s.ctx, j.changed)
		}
		await(s.ctx, time.After(receiverLinger))
		s.end(hungUp)
	})
	return nil
}
