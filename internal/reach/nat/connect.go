package nat

import (
	"context"
	"errors"
	"math"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pion/ice/v4"
)

const (
	// A direct path is given this long to prove itself before a relayed one is taken.
	relayWait = time.Second
	// linger is how long checks are answered after success, as the peer may be a step behind.
	linger = 5 * time.Second
)

// ErrNoPath means that the context ended before any pair of candidates worked.
var ErrNoPath = errors.New("no path was found")

// A Login is an ICE user name fragment and password.
type Login struct{ User, Password string }

// A Meeting is what one side needs to look for the other.
type Meeting struct {
	Own, Peer Login
	Remote    Candidates
	// Controlling is for the side that starts last: only it can tell how long
	// the direct paths have had.
	Controlling bool
}

// Connect checks pairs of candidates until one works, and returns the address
// at which the call can then reach the peer.
func (n *Node) Connect(ctx context.Context, m Meeting) (netip.AddrPort, error) {
	agent, err := ice.NewAgentWithOptions(
		ice.WithLocalCredentials(m.Own.User, m.Own.Password),
		ice.WithNetworkTypes([]ice.NetworkType{ice.NetworkTypeUDP4, ice.NetworkTypeUDP6}),
		ice.WithMulticastDNSMode(ice.MulticastDNSModeDisabled),
		ice.WithLoggerFactory(silence()),
		ice.WithPrflxAcceptanceMinWait(relayWait/2), ice.WithRelayAcceptanceMinWait(relayWait),
		// A person carries the reply, so only ctx says when to give up.
		ice.WithMaxBindingRequests(math.MaxUint16-1), ice.WithDisconnectedTimeout(0), ice.WithFailedTimeout(0),
	)
	if err != nil {
		return netip.AddrPort{}, err
	}
	addr, err := n.check(ctx, agent, m)
	if err != nil {
		agent.Close()
		return addr, err
	}
	n.running.Go(func() {
		defer agent.Close()
		select {
		case <-time.After(linger):
		case <-n.closed:
		}
	})
	return addr, nil
}

func (n *Node) check(ctx context.Context, agent *ice.Agent, m Meeting) (addr netip.AddrPort, err error) {
	own, _, _ := n.Candidates()
	v := n.current()
	send := n.send
	if !m.Controlling {
		send = n.primingSend(m.Remote, v.shortTTL)
	}
	if err := errors.Join(n.addOwn(agent, own, v.relay, send), addRemote(agent, m.Remote)); err != nil {
		return addr, err
	}
	start := agent.Accept
	if m.Controlling {
		start = agent.Dial
	}
	conn, err := start(ctx, m.Peer.User, m.Peer.Password)
	if err != nil {
		return addr, ErrNoPath
	}
	addr = addrPort(conn.RemoteAddr())
	if v.relay != nil && addrPort(conn.LocalAddr()) == v.relay.address {
		addr = v.relay.tunnelTo(addr, true).alias
	}
	return addr, nil
}

// primingSend is for the side that starts first. Its checks stop short of the
// peer's router until it has answered one of the peer's, which shows that the peer has begun.
func (n *Node) primingSend(remote Candidates, shortTTL int) func([]byte, netip.AddrPort) error {
	var begun atomic.Bool
	return func(datagram []byte, to netip.AddrPort) error {
		if _, seen := readBinding(datagram); seen.IsValid() {
			begun.Store(true)
		}
		if begun.Load() || !remote.onRouter(to) {
			return n.send(datagram, to)
		}
		n.sendTTL(datagram, to, shortTTL)
		return nil
	}
}

// addOwn adds the socket once for each address family, since the kernel picks
// the source address, and the relay.
func (n *Node) addOwn(agent *ice.Agent, own Candidates, r *relay, send func([]byte, netip.AddrPort) error) error {
	for _, is4 := range []bool{true, false} {
		if i := slices.IndexFunc(own.Direct, func(a netip.AddrPort) bool { return a.Addr().Is4() == is4 }); i >= 0 {
			if err := addLine(agent, n.switched.open(own.Direct[i], send), false); err != nil {
				return err
			}
		}
	}
	if r == nil {
		return nil
	}
	return addLine(agent, r.switched.open(r.address, r.send), true)
}

func addLine(agent *ice.Agent, l *line, relayed bool) error {
	c, err := candidate(l.local, relayed)
	if err == nil {
		err = agent.AddVirtualCandidate(c, l)
	}
	if err != nil {
		l.Close()
	}
	return err
}

func addRemote(agent *ice.Agent, remote Candidates) error {
	for _, addr := range append(slices.Clone(remote.Direct), remote.Relay) {
		if !addr.IsValid() {
			continue
		}
		c, err := candidate(addr, addr == remote.Relay)
		if err == nil {
			err = agent.AddRemoteCandidate(c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func candidate(addr netip.AddrPort, relayed bool) (ice.Candidate, error) {
	ip, port := addr.Addr().String(), int(addr.Port())
	if relayed {
		return ice.NewCandidateRelay(&ice.CandidateRelayConfig{Network: "udp", Address: ip, Port: port, Component: ice.ComponentRTP})
	}
	return ice.NewCandidateHost(&ice.CandidateHostConfig{Network: "udp", Address: ip, Port: port, Component: ice.ComponentRTP})
}
