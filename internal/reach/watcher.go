package reach

import (
	"context"
	"slices"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/internal/reach/udp"
)

const (
	// Many NATs forget an idle mapping after 30 s, and an invite may wait for hours.
	refreshEvery = 15 * time.Second
	// retryEvery is used instead for a while after a change, when a server has failed.
	retryEvery, retries = 500 * time.Millisecond, 5
	// A relay is replaced once it has been silent for this long: soon if there is a reason to doubt it.
	routinePatience, urgentPatience = 3 * time.Second, 250 * time.Millisecond
)

// A watcher keeps a node's candidates true. It contacts no server before useServers.
type watcher struct {
	node    *Node
	doubts  chans.Signal
	changes chan struct{} // A send succeeds only while the servers are being asked.

	starting sync.Once
	started  chan struct{}
	gathered chan struct{} // It is closed when the servers have first answered or failed.
	trouble  error         // It is set before gathered is closed.
}

func newWatcher(n *Node) *watcher {
	return &watcher{
		node: n, doubts: chans.NewSignal(), changes: make(chan struct{}),
		started: make(chan struct{}), gathered: make(chan struct{}),
	}
}

func (w *watcher) useServers() { w.starting.Do(func() { close(w.started) }) }

// doubt has the candidates checked now, as when a link has stalled. A router can
// get a new address without this machine being told.
func (w *watcher) doubt() {
	w.doubts.Raise()
}

func (w *watcher) run() {
	n := w.node
	if n.ownsSocket {
		n.running.Go(w.followInterfaces)
	}
	select {
	case <-w.started:
	case <-n.ctx.Done():
		return
	}
	w.trouble = n.nat.Gather(n.ctx, n.servers.Servers, n.endpoint.Tunnel, routinePatience)
	close(w.gathered)
	for retriesLeft, wait := 0, refreshEvery; n.servers.Named(); {
		if n.ticket != "" {
			n.nat.AdmitRelay() // Guests with the ticket then need not wait for the mailbox.
		}
		select {
		case <-time.After(wait):
		case <-w.doubts:
			retriesLeft = retries
		case <-n.ctx.Done():
			return
		}
		patience := routinePatience
		if retriesLeft > 0 {
			patience = urgentPatience
		}
		if w.gather(patience) != nil && retriesLeft > 0 {
			retriesLeft, wait = retriesLeft-1, retryEvery
		} else {
			retriesLeft, wait = 0, refreshEvery
		}
	}
}

// gather asks the servers again. If the network changes meanwhile, it gives way to the next round.
func (w *watcher) gather(patience time.Duration) error {
	n := w.node
	ctx, cancel := context.WithCancel(n.ctx)
	defer cancel()
	result := make(chan error)
	go func() { result <- n.nat.Gather(ctx, n.servers.Servers, n.endpoint.Tunnel, patience) }()
	select {
	case err := <-result:
		return err
	case <-w.changes:
		cancel()
		w.doubt()
		return <-result
	}
}

func (w *watcher) followInterfaces() {
	n := w.node
	known := n.config.Addresses
	for changes := udp.Changes(n.ctx); ; {
		select {
		case <-changes:
		case <-n.ctx.Done():
			return
		}
		if local := udp.Addresses(n.config.Conn); !slices.Equal(local, known) {
			known = local
			n.nat.SetLocal(local)
			n.exchange.networkChanged()
		}
		select {
		case w.changes <- struct{}{}:
		default:
			w.doubt()
		}
	}
}
