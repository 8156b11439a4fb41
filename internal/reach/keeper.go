package reach

import (
	"context"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"isc/internal/reach/nat"
	"isc/transport"
)

const (
	// Peers that list pathsFeature swap notes on pathsMedia.
	pathsFeature                 = "paths"
	pathsMedia   transport.Media = 15

	// After a burst of noteBurst, one note is read from a link every noteEvery.
	noteBurst, noteEvery = 20, 250 * time.Millisecond
	// sendTime bounds the wait for room on a link.
	sendTime = time.Second
)

// A keeper tells a link where else its peer may be, and tells the peer of this side.
// Notes go over the link, and through the mailbox too whenever the link may be broken.
type keeper struct {
	node   *Node
	link   *transport.Link
	inBand bool                 // Whether the peer has pathsFeature.
	scouts []netip.AddrPort     // These are tunnels, but not to a relay.
	peer   atomic.Pointer[note] // the newest from the peer
}

// keep looks after a link until it ends. remote is what is known of the peer so far.
func (n *Node) keep(link *transport.Link, remote nat.Candidates, scouts []netip.AddrPort) {
	k := &keeper{node: n, link: link, inBand: slices.Contains(link.Features(), pathsFeature), scouts: scouts}
	k.peer.Store(&note{Candidates: remote})
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.ctx.Err() != nil {
		return
	}
	n.keepers[link] = k
	n.running.Go(func() {
		k.run()
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.keepers, link)
	})
}

func (k *keeper) run() {
	n := k.node
	ctx, cancel := context.WithCancel(n.ctx)
	defer cancel()
	mailed, unsubscribe := n.exchange.subscribe()
	defer unsubscribe()
	received := make(chan note)
	if k.inBand {
		n.running.Go(func() { k.read(ctx, received) })
	}
	remote, moved := k.link.Remote()
	changed := k.announce(ctx, false)
	for {
		select {
		case <-changed:
			changed = k.announce(ctx, true)
		case m := <-received:
			if k.take(m) {
				k.send(ctx, false)
			}
		case m := <-mailed:
			if m.To == n.id && m.From == k.peer.Load().From && k.take(m) {
				k.send(ctx, true)
			}
		case <-moved:
			was := remote
			remote, moved = k.link.Remote()
			if remote.Stalled && !was.Stalled && k.inBand {
				n.useServers()
				n.watcher.doubt()
				k.send(ctx, true)
			} else if remote.Addr != was.Addr {
				k.send(ctx, false)
			}
		case <-k.link.Done():
			return
		case <-ctx.Done():
			return
		}
	}
}

func (k *keeper) read(ctx context.Context, received chan<- note) {
	for pace := rate.NewLimiter(rate.Every(noteEvery), noteBurst); pace.Wait(ctx) == nil; {
		_, data, err := k.link.ReceiveMessage(ctx, pathsMedia)
		if err != nil {
			return
		}
		if m, ok := decodeNote(data); ok {
			select {
			case received <- m:
			case <-ctx.Done():
			}
		}
	}
}

// announce acts on this side's candidates, and returns a channel that is closed when they change.
func (k *keeper) announce(ctx context.Context, byMail bool) <-chan struct{} {
	_, changed := k.node.ownNote()
	k.prepare()
	k.send(ctx, byMail)
	return changed
}

// take reports whether a note has new candidates, which the peer must be told are prepared for.
func (k *keeper) take(m note) bool {
	old := k.peer.Load()
	if m.Serial < old.Serial {
		return false
	}
	m.Prepared = max(m.Prepared, old.Prepared)
	k.peer.Store(&m)
	k.node.setSeen(m.Seen)
	k.prepare()
	return m.Serial > old.Serial
}

func (k *keeper) prepare() {
	own, _ := k.node.ownNote()
	peer := k.peer.Load()
	paths := k.node.nat.Prepare(peer.Candidates)
	if peer.Prepared == own.Serial || !k.inBand {
		paths.Direct = append(paths.Direct, paths.Punched...)
	}
	k.link.SetCandidates(paths.Direct, paths.Relayed)
}

func (k *keeper) send(ctx context.Context, byMail bool) {
	if !k.inBand {
		return
	}
	m, _ := k.node.ownNote()
	peer := k.peer.Load()
	m.To, m.Prepared = peer.From, peer.Serial
	if remote, _ := k.link.Remote(); nat.IsUnicast(remote.Addr) && remote.Addr != peer.Relay {
		m.Seen = remote.Addr
	}
	if byMail && m.To != "" {
		k.node.exchange.post(m)
	}
	ctx, cancel := context.WithTimeout(ctx, sendTime)
	defer cancel()
	_ = k.link.SendMessage(ctx, transport.Route{Media: pathsMedia}, m.encode()) // The next change sends another.
}

// Path says how a link of this node is carried now: "direct", "relay-udp" or "relay-tcp".
func (n *Node) Path(link *transport.Link) string {
	n.mu.Lock()
	k := n.keepers[link]
	n.mu.Unlock()
	if k == nil {
		return "direct"
	}
	remote, _ := link.Remote()
	own, _ := n.ownNote()
	peer := k.peer.Load()
	viaOwn := !nat.IsUnicast(remote.Addr) && !slices.Contains(k.scouts, remote.Addr)
	viaPeers := remote.Addr == peer.Relay
	switch {
	case !viaOwn && !viaPeers:
		return "direct"
	case viaOwn && own.RelayTCP || peer.RelayTCP:
		return "relay-tcp"
	}
	return "relay-udp"
}
