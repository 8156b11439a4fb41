package files

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"isc/internal/chans"
	"isc/internal/web/channel"
	"isc/services/filexfer"
)

// maxUnreported bounds the transfers that wait for a page which has stopped
// reading. It is more than the service lets be unfinished. Further ones are dropped.
const maxUnreported = 8192

// A reporter tells a page how each transfer stands. A slow page gets only the newest status of each.
type reporter struct {
	guest Guest
	wake  chans.Signal

	mu         sync.Mutex
	unreported map[int]status
}

func newReporter(guest Guest) *reporter {
	return &reporter{guest: guest, wake: chans.NewSignal(), unreported: map[int]status{}}
}

// run reports until ctx ends or the channel closes.
func (r *reporter) run(ctx context.Context, page channel.Channel) {
	stop := r.start()
	defer stop()
	for {
		for _, s := range r.take() {
			if channel.SendJSON(ctx, page, s) != nil {
				return
			}
		}
		select {
		case <-r.wake:
		case <-ctx.Done():
			return
		}
	}
}

// start begins with what is under way, and with what the loss of an earlier connection ended.
func (r *reporter) start() (stop func()) {
	// A change waits for the lock, so it cannot be overwritten by the older list.
	r.mu.Lock()
	defer r.mu.Unlock()
	stop = r.guest.Watch(r.changed)
	for _, t := range r.guest.Service.Transfers() {
		switch {
		case errors.Is(t.Err, errPageLost):
			r.unreported[t.ID] = statusOf(t, "") // The peer's number may be somebody else's by now.
		case t.State != filexfer.Done && t.State != filexfer.Failed:
			r.unreported[t.ID] = statusOf(t, r.guest.Name(t.Peer))
		}
	}
	return stop
}

func (r *reporter) changed(t filexfer.Transfer) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, waiting := r.unreported[t.ID]; waiting || len(r.unreported) < maxUnreported {
		r.unreported[t.ID] = statusOf(t, r.guest.Name(t.Peer))
	}
	r.wake.Raise()
}

// take returns what is to be reported, oldest transfer first.
func (r *reporter) take() []status {
	r.mu.Lock()
	defer r.mu.Unlock()
	all := slices.SortedFunc(maps.Values(r.unreported), func(a, b status) int { return a.ID - b.ID })
	clear(r.unreported)
	return all
}
