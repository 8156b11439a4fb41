package nat

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pion/stun/v4"
)

const (
	gatherTime = 3 * time.Second
	askEvery   = 250 * time.Millisecond
	// Many NATs forget an idle mapping after 30 s, and an invite may wait for hours.
	refreshEvery = 15 * time.Second

	// MaxDirect bounds Candidates.Direct.
	MaxDirect = 8
)

// Gather asks the servers how the socket, which has the local addresses, looks
// from outside, and keeps that true until ctx is done. The error tells of
// servers that failed; the candidates are good all the same.
func (n *Node) Gather(ctx context.Context, local []netip.AddrPort, servers Servers, tunnel Tunneler) (Candidates, error) {
	asked := slices.Clone(servers.STUN)
	if servers.TURN != nil && !slices.Contains(asked, servers.TURN.Server) {
		asked = append(asked, servers.TURN.Server)
	}
	mapped, failures := make([]netip.AddrPort, len(asked)), make([]error, len(asked)+1)
	var asking sync.WaitGroup
	for i, server := range asked {
		asking.Go(func() { mapped[i], failures[i] = n.learnMapping(ctx, server) })
	}
	if servers.TURN != nil {
		n.relay, failures[len(asked)] = allocate(ctx, local, servers.TURN, tunnel)
	}
	asking.Wait()

	mapped = slices.DeleteFunc(mapped, func(a netip.AddrPort) bool { return !a.IsValid() })
	n.own = Candidates{Direct: slices.Clone(local[:min(len(local), MaxDirect)])}
	if servers.Named() {
		n.own.Kind = classify(local, mapped)
	}
	if len(mapped) > 0 && !slices.Contains(n.own.Direct, mapped[0]) {
		n.own.Direct = append(n.own.Direct[:min(len(local), MaxDirect-1)], mapped[0])
	}
	if n.relay != nil {
		n.own.Relay = n.relay.address
	}
	return n.own, errors.Join(failures...)
}

func (n *Node) learnMapping(ctx context.Context, server Server) (netip.AddrPort, error) {
	brief, cancel := context.WithTimeout(ctx, gatherTime)
	defer cancel()
	addr, err := server.resolve(brief)
	if err != nil {
		return addr, err
	}
	mapped, ok := n.ask(brief, addr)
	if !ok {
		return mapped, fmt.Errorf("no answer from the STUN server %s; check its address, and that your network lets UDP out", server)
	}
	n.running.Go(func() { n.refresh(ctx, addr) })
	return mapped, nil
}

// ask repeats a binding request (RFC 8489) until it is answered.
func (n *Node) ask(ctx context.Context, server netip.AddrPort) (mapped netip.AddrPort, ok bool) {
	l := n.switched.open(server, n.send) // the address only picks the family
	defer l.Close()
	request := stun.MustBuild(stun.TransactionID, stun.BindingRequest)
	retry := time.NewTimer(0)
	defer retry.Stop()
	for {
		select {
		case <-retry.C:
			_ = n.send(request.Raw, server) // as good as lost
			retry.Reset(askEvery)
		case p := <-l.inbox:
			var seen stun.XORMappedAddress
			if answer := (&stun.Message{Raw: p.data}); answer.Decode() == nil && answer.TransactionID == request.TransactionID && seen.GetFrom(answer) == nil {
				ip, ok := netip.AddrFromSlice(seen.IP)
				return netip.AddrPortFrom(ip.Unmap(), uint16(seen.Port)), ok
			}
		case <-ctx.Done():
			return mapped, false
		}
	}
}

func (n *Node) refresh(ctx context.Context, server netip.AddrPort) {
	tick := time.NewTicker(refreshEvery)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
			_ = n.send(stun.MustBuild(stun.TransactionID, stun.BindingRequest).Raw, server)
		case <-ctx.Done():
			return
		}
	}
}
