package transport

import (
	"net"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/testing/netsim"
)

func TestALinkFollowsAPeerThatMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: 20 * time.Millisecond, Loss: 0.05}, 1)
		conns := []*netsim.Conn{network.Listen(hostAddr.String()), network.Listen(guestAddr.String())}
		host, guest := connect(t, conns[0], conns[1], hostAddr)
		links := []*Link{host, guest}
		for _, move := range []struct {
			who int
			to  string
		}{{1, "10.0.0.2:6000"}, {1, "[2001:db8::7]:1"}, {0, "10.0.0.8:7700"}} {
			r := record(links[move.who]) // the one who moves only listens, which is the harder case
			talk(links[1-move.who], time.Second)
			conns[move.who].Move(move.to)
			talk(links[1-move.who], time.Second)
			r.take()
			talk(links[1-move.who], time.Second)
			if delays, _ := r.take(); len(delays) < 85 {
				t.Errorf("a second after moving to %s, %d packets of 100 arrive", move.to, len(delays))
			}
		}
	})
}

func TestCopiesRacedFromElsewhereDoNotSteerALink(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 20 * time.Millisecond}, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		racer, copies, r := network.Listen("10.0.0.3:1"), make(chan []byte, 1000), record(guest)
		network.With(racer.Addr().Addr(), hostAddr.Addr(), func(p *netsim.Pipe) { p.Delay = 0 })
		network.Tap(func(from, _ netip.AddrPort, data []byte) {
			if from == guestAddr {
				copies <- slices.Clone(data)
			}
		})
		go func() {
			for datagram := range copies {
				_, _ = racer.WriteToUDPAddrPort(datagram, hostAddr)
			}
		}()
		talk(host, 3*time.Second)
		network.Tap(nil)
		close(copies)
		if delays, _ := r.take(); len(delays) < 295 {
			t.Errorf("%d packets of 300 reached the guest", len(delays))
		}
	})
}

func TestALinkThroughATunnel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Loss: 1}, 1)
		host, guest := newTestEndpoint(t, network.Listen(hostAddr.String())), newTestEndpoint(t, network.Listen(guestAddr.String()))
		listener, err := host.Listen(secret)
		check(t, err)
		a, b := net.Pipe()
		host.Tunnel(buffered{a})
		link, err := guest.Dial(t.Context(), secret, guest.Tunnel(buffered{b}))
		check(t, err)
		check(t, link.SendMessage(t.Context(), Route{Media: Text}, []byte("hello")))
		accepted, err := listener.Accept(t.Context())
		check(t, err)
		if _, message, err := accepted.ReceiveMessage(t.Context(), Text); string(message) != "hello" {
			t.Errorf("got %q, %v", message, err)
		}
	})
}

// buffered makes a pipe's writes return at once, as a socket's do.
type buffered struct{ net.Conn }

func (b buffered) Write(p []byte) (int, error) {
	go func(p []byte) { _, _ = b.Conn.Write(p) }(slices.Clone(p))
	return len(p), nil
}

func TestALinkLeavesARelayAndReturnsToIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: 20 * time.Millisecond}, 1)
		setLoss := func(loss float64) {
			network.With(guestAddr.Addr(), hostAddr.Addr(), func(p *netsim.Pipe) { p.Loss = loss })
			network.With(hostAddr.Addr(), guestAddr.Addr(), func(p *netsim.Pipe) { p.Loss = loss })
		}
		host, guest := newTestEndpoint(t, network.Listen(hostAddr.String())), newTestEndpoint(t, network.Listen(guestAddr.String()))
		listener, err := host.Listen(secret)
		check(t, err)
		a, b := net.Pipe()
		toGuest, toHost := host.Tunnel(buffered{a}), guest.Tunnel(buffered{b})
		link, err := guest.Dial(t.Context(), secret, toHost)
		check(t, err)
		accepted, err := listener.Accept(t.Context())
		check(t, err)
		// The host is told of no address, and learns each from the guest's challenges.
		link.SetCandidates([]netip.AddrPort{hostAddr}, []netip.AddrPort{toHost})
		for _, step := range []struct {
			loss            float64
			atGuest, atHost netip.AddrPort
		}{{1, toHost, toGuest}, {0, hostAddr, guestAddr}, {1, toHost, toGuest}, {0, hostAddr, guestAddr}} {
			setLoss(step.loss)
			time.Sleep(2 * time.Second)
			atGuest, _ := link.Remote()
			atHost, _ := accepted.Remote()
			if atGuest != (Remote{Addr: step.atGuest}) || atHost != (Remote{Addr: step.atHost}) {
				t.Fatalf("with a loss of %v, the guest sends to %v and the host to %v", step.loss, atGuest, atHost)
			}
		}
	})
}
