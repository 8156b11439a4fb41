package call

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"isc/services/filexfer"
)

const (
	// errandWindow is how many items are offered at once.
	errandWindow = 8
	// errandLinger is how long a receiver with everything waits for the sender
	// to hang up, which shows that it has heard so.
	errandLinger = 3 * time.Second
)

// An Errand makes a call that only moves files, and ends when they have
// arrived. Its Ended event has an error unless all of them did.
type Errand struct {
	Send    []string // paths that a host offers to its first guest
	Receive bool     // a guest takes what the host sends
}

// errand counts how far an Errand has come.
type errand struct {
	Errand
	changed signal

	mu           sync.Mutex
	items        int // expected
	done, failed int
	failure      error // the first
}

func (e *errand) wanted() bool { return e.Receive || len(e.Send) > 0 }

func (e *errand) note(f File) {
	switch {
	case !e.wanted():
	case f.Incoming != e.Receive || f.Active():
		e.changed.raise()
	case f.State == filexfer.Done:
		e.count(nil)
	default:
		e.count(fmt.Errorf("%s: %w", f.Name, f.Err))
	}
}

// count notes the end of one item.
func (e *errand) count(err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if err == nil {
		e.done++
	} else {
		e.failed, e.failure = e.failed+1, cmp.Or(e.failure, err)
	}
	e.changed.raise()
}

func (e *errand) finished() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.done + e.failed
}

// judge turns the end of the call into the end of the errand.
func (e *errand) judge(cause Ended) Ended {
	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case !e.wanted():
		return cause
	case e.items > 0 && e.done >= e.items:
		return Ended{Reason: "everything arrived"}
	}
	why := cmp.Or(e.failure, cause.Err, fmt.Errorf("%s before all had arrived; send it again to resume", cause.Reason))
	if e.items > 1 {
		why = fmt.Errorf("%d of %d items arrived; %w", e.done, e.items, why)
	}
	return Ended{Reason: "not everything arrived", Err: why}
}

// deliver offers the errand's paths to the first guest, and hangs up after the last.
func (c *Call) deliver() {
	e := &c.errand
	var guest *peer
	for offered := 0; e.finished() < len(e.Send); {
		select {
		case <-e.changed:
		case <-c.ctx.Done():
			return
		}
		v := c.view.Load()
		if guest == nil {
			if !v.live(Files) {
				continue
			}
			guest = v.peers[0]
		}
		if !v.live(Files) || v.peers[0] != guest {
			c.end(Ended{Reason: "the receiver left"})
			return
		}
		_ = c.declineFiles(nil) // a sender takes nothing, and seldom has an offer to refuse
		for ; offered < len(e.Send) && offered-e.finished() < errandWindow; offered++ {
			if _, err := c.files.Send(guest.id, e.Send[offered]); !c.check(err) {
				e.count(err)
			}
		}
	}
	c.hangUp()
}

// expect learns from the host's greeting how many items will come.
func (c *Call) expect() error {
	e, others := &c.errand, c.view.Load().others
	if len(others) == 0 || others[0].Items <= 0 {
		return errors.New("that invite is to a call, not to files; use isc join")
	}
	e.items = others[0].Items
	c.running.Go(func() {
		var linger <-chan time.Time
		for {
			select {
			case <-e.changed:
				if linger == nil && e.finished() >= e.items {
					linger = time.After(errandLinger)
				}
			case <-linger:
				c.hangUp()
			case <-c.ctx.Done():
				return
			}
		}
	})
	return nil
}
