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

	// MaxDirect bounds Candidates.Direct.
	MaxDirect = 8
)

// trialTTLs are tried on a STUN server, to learn how few hops take a datagram past this side's NATs.
var trialTTLs = []int{2, 3, 4, 5, 6, 8, 11}

// A view is what a node has learned of its place in the network.
type view struct {
	local     []netip.AddrPort
	mapped    []netip.AddrPort // what each STUN server saw, or the zero value
	forwarded netip.AddrPort   // the port that the router mapped on request
	asked     bool             // whether the servers have had their time to answer
	shortTTL  int              // It gets past this side's NATs, and is zero if unknown.
	relay     *relay           // nil without TURN
}

func (v *view) candidates() (own Candidates) {
	mapped := slices.DeleteFunc(slices.Clone(v.mapped), func(a netip.AddrPort) bool { return !a.IsValid() })
	if v.asked || len(mapped) > 0 {
		own.Kind = classify(v.local, mapped)
	}
	own.Direct = slices.Clone(v.local[:min(len(v.local), MaxDirect)])
	var outside []netip.AddrPort
	for _, addr := range append([]netip.AddrPort{v.forwarded}, mapped[:min(len(mapped), 1)]...) {
		if addr.IsValid() && !slices.Contains(own.Direct, addr) && !slices.Contains(outside, addr) {
			outside = append(outside, addr)
		}
	}
	own.Direct = append(own.Direct[:min(len(own.Direct), MaxDirect-len(outside))], outside...)
	if v.relay != nil {
		own.Relay, own.RelayTCP = v.relay.address, v.relay.overTCP
	}
	return own
}

// SetLocal replaces the socket's own addresses.
func (n *Node) SetLocal(local []netip.AddrPort) { n.update(func(v *view) { v.local = local }) }

// SetForwarded names an outside address that the router forwards to the socket.
func (n *Node) SetForwarded(addr netip.AddrPort) { n.update(func(v *view) { v.forwarded = addr }) }

// Gather asks the servers how the socket looks from outside, and makes sure of a
// relay. Each answer shows in Candidates as it comes. A relay from an earlier call
// is replaced if it stays silent for longer than patience. Calls must not overlap.
// The error tells of servers that failed; the candidates are good all the same.
func (n *Node) Gather(ctx context.Context, servers Servers, tunnel Tunneler, patience time.Duration) error {
	asked := slices.Clone(servers.STUN)
	if servers.TURN != nil && servers.TURN.takesUDP() && !slices.Contains(asked, servers.TURN.Server) {
		asked = append(asked, servers.TURN.Server)
	}
	failures := make([]error, len(asked)+1)
	var asking sync.WaitGroup
	for i, server := range asked {
		asking.Go(func() { failures[i] = n.learnMapping(ctx, server, i) })
	}
	if servers.TURN != nil {
		failures[len(asked)] = n.ensureRelay(ctx, servers.TURN, tunnel, patience)
	}
	asking.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	n.update(func(v *view) { v.asked = servers.Named() })
	if r := n.current().relay; r != nil && r.overTCP {
		return nil // That UDP is blocked no longer matters.
	}
	return errors.Join(failures...)
}

func (n *Node) ensureRelay(ctx context.Context, account *TURN, tunnel Tunneler, patience time.Duration) error {
	was := n.current()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	alive := make(chan bool, 1)
	if was.relay != nil {
		n.running.Go(func() {
			ok := was.relay.alive(ctx)
			alive <- ok
			if ok {
				cancel()
			}
		})
		select {
		case ok := <-alive:
			if ok {
				return nil
			}
		case <-time.After(patience):
		case <-ctx.Done():
			return nil
		}
	}
	fresh, err := allocate(ctx, was.local, account, tunnel)
	if ctx.Err() != nil && err != nil {
		return nil // The old relay has answered after all, or the caller has given up.
	}
	if err != nil {
		return err
	}
	n.update(func(v *view) { v.relay = fresh })
	if was.relay != nil {
		n.running.Go(was.relay.close)
	}
	return nil
}

// learnMapping records what the server with that index sees.
func (n *Node) learnMapping(ctx context.Context, server Server, index int) error {
	ctx, cancel := context.WithTimeout(ctx, gatherTime)
	defer cancel()
	addr, err := server.resolve(ctx)
	if err != nil {
		return err
	}
	mapped, ttl := n.ask(ctx, addr, index)
	if !mapped.IsValid() {
		return fmt.Errorf("no answer from the STUN server %s; check its address, and that your network lets UDP out", server)
	}
	n.update(func(v *view) {
		grown := make([]netip.AddrPort, max(len(v.mapped), index+1))
		copy(grown, v.mapped)
		if grown[index] != mapped && mapped.Addr().Is4() {
			v.shortTTL = ttl
		}
		grown[index] = mapped
		v.mapped = grown
	})
	return nil
}

// ask repeats a binding request (RFC 8489) until it is answered. On a network that is
// new, it also finds the smallest TTL that reaches the server.
func (n *Node) ask(ctx context.Context, server netip.AddrPort, index int) (mapped netip.AddrPort, ttl int) {
	l := n.switched.open(server, n.send) // The address only picks the family.
	defer l.Close()
	ttls := map[[stun.TransactionIDSize]byte]int{}
	request := func(ttl int) {
		m := stun.MustBuild(stun.TransactionID, stun.BindingRequest)
		ttls[m.TransactionID] = ttl
		n.sendTTL(m.Raw, server, ttl)
	}
	known := n.current().mapped
	measuring := index >= len(known) || !known[index].IsValid()
	retry := time.NewTimer(0)
	defer retry.Stop()
	for {
		select {
		case <-retry.C:
			if measuring && canSetTTL(n.socket, server) {
				for _, ttl := range trialTTLs {
					request(ttl)
				}
			}
			request(0)
			retry.Reset(askEvery)
		case p := <-l.inbox:
			id, seen := readBinding(p.data)
			ttl, ours := ttls[id]
			if !ours || !seen.IsValid() {
				continue
			}
			if measuring || seen == known[index] {
				return seen, ttl
			}
			measuring = true
			clear(ttls)
			retry.Reset(0)
		case <-ctx.Done():
			return netip.AddrPort{}, 0
		}
	}
}

// readBinding returns the address in a binding response, or the zero value.
func readBinding(datagram []byte) (id [stun.TransactionIDSize]byte, seen netip.AddrPort) {
	var attribute stun.XORMappedAddress
	answer := &stun.Message{Raw: datagram}
	if answer.Decode() != nil || attribute.GetFrom(answer) != nil {
		return id, seen
	}
	ip, _ := netip.AddrFromSlice(attribute.IP)
	return answer.TransactionID, netip.AddrPortFrom(ip.Unmap(), uint16(attribute.Port))
}
