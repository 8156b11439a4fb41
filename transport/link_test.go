package transport

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"isc/internal/testing/netsim"
	"isc/transport/internal/mtu"
	"isc/transport/internal/secure"
	"isc/transport/ripx"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	hostAddr  = netip.MustParseAddrPort("10.0.0.1:7700")
	guestAddr = netip.MustParseAddrPort("10.0.0.2:5000")
	secret    = Secret{1, 2, 3}
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newTestEndpoint(tb testing.TB, conn Conn) *Endpoint {
	tb.Helper()
	e, err := NewEndpoint(conn, Config{Features: []string{"voice"}})
	check(tb, err)
	tb.Cleanup(e.Close)
	return e
}

func connect(tb testing.TB, hostConn, guestConn Conn, addr netip.AddrPort) (host, guest *Link) {
	tb.Helper()
	listener, err := newTestEndpoint(tb, hostConn).Listen(secret)
	check(tb, err)
	guest, err = newTestEndpoint(tb, guestConn).Dial(tb.Context(), secret, addr)
	check(tb, err)
	host, err = listener.Accept(tb.Context())
	check(tb, err)
	return host, guest
}

// simulate runs f in virtual time with a link across a network.
func simulate(t *testing.T, c netsim.Conditions, f func(t *testing.T, network *netsim.Network, host, guest *Link)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(c, 1)
		host, guest := connect(t, network.Listen(hostAddr.String()), network.Listen(guestAddr.String()), hostAddr)
		f(t, network, host, guest)
	})
}

// recorder counts what arrives. Packets are expected to hold the time they were sent.
type recorder struct {
	mu     sync.Mutex
	delays []time.Duration
	bytes  [mediaCount]int
	routes map[Route]bool
}

func record(l *Link) *recorder {
	r := &recorder{routes: map[Route]bool{}}
	l.Handle(r)
	return r
}

func (r *recorder) Packet(route Route, data []byte) {
	var sent time.Time
	r.mu.Lock()
	defer r.mu.Unlock()
	r.routes[route] = true
	if sent.UnmarshalText(data) == nil {
		r.delays = append(r.delays, time.Since(sent))
	}
}

func (r *recorder) Batch(route Route, packets [][]byte, release func()) {
	defer release()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.routes[route] = true
	for _, p := range packets {
		r.bytes[route.Media] += len(p)
	}
}

// take returns and forgets the sorted delays and the bytes so far.
func (r *recorder) take() (delays []time.Duration, bytes [mediaCount]int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delays, bytes = r.delays, r.bytes
	r.delays, r.bytes = nil, [mediaCount]int{}
	slices.Sort(delays)
	return delays, bytes
}

// talk sends a voice packet every 10 ms for a while, and keeps the given media backlogged.
func talk(l *Link, d time.Duration, backlogged ...Media) {
	batch := ripx.Batch{Packets: slices.Repeat([][]byte{make([]byte, MaxPacket)}, 32)}
	for range d / (10 * time.Millisecond) {
		stamp, _ := time.Now().MarshalText()
		l.Send(Route{Voice, 1, Everyone}, stamp)
		for _, m := range backlogged {
			for err := error(nil); err == nil; {
				err = l.SendBatch(Route{m, 1, Host}, batch)
			}
		}
		time.Sleep(10 * time.Millisecond)
	}
}

var awful = netsim.Conditions{Delay: 25 * time.Millisecond, Jitter: 10 * time.Millisecond, Reorder: true, Loss: 0.3, Duplicate: 0.1}

func TestMessagesCrossAnAwfulNetworkBeforeTheHangUp(t *testing.T) {
	simulate(t, awful, func(t *testing.T, _ *netsim.Network, host, guest *Link) {
		if !slices.Equal(host.Features(), []string{"voice"}) || !slices.Contains(host.session.Peer.Features, secure.RekeyFeature) {
			t.Error("the feature list did not arrive")
		}
		route := Route{Text, 3, Everyone}
		for i := range 200 {
			check(t, guest.SendMessage(t.Context(), route, fmt.Appendf(nil, "message %d", i)))
		}
		guest.Close()
		for i := range 200 {
			got, message, err := host.ReceiveMessage(t.Context(), Text)
			if want := fmt.Sprintf("message %d", i); err != nil || got != route || string(message) != want {
				t.Fatalf("got %v %q %v, want %q", got, message, err, want)
			}
		}
		if _, _, err := host.ReceiveMessage(t.Context(), Text); !errors.Is(err, ErrHungUp) {
			t.Errorf("the host's link ended with %v", err)
		}
	})
}

func TestVoiceGoesFirstAndVideoKeepsItsFloor(t *testing.T) {
	dsl := netsim.Conditions{Delay: 20 * time.Millisecond, Rate: 2e6, Queue: 500 * time.Millisecond}
	simulate(t, dsl, func(t *testing.T, _ *netsim.Network, host, guest *Link) {
		r := record(host)
		talk(guest, 3*time.Second, Files, Video)
		r.take()
		talk(guest, 10*time.Second, Files, Video)
		delays, bytes := r.take()
		if p95 := delays[len(delays)*95/100]; p95 > 60*time.Millisecond || len(delays) < 990 {
			t.Errorf("%d voice packets arrived, 95%% within %v", len(delays), p95)
		}
		if files, video := bytes[Files]*8/10_000, bytes[Video]*8/10_000; files < 1200 || video < 230 || video > 330 {
			t.Errorf("files got %d kbit/s and video %d", files, video)
		}
	})
}

func TestAnIdleLinkLastsAndADeadOneTimesOut(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 10 * time.Millisecond}, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		time.Sleep(time.Hour)
		if s := host.Stats(); host.Err() != nil || s.Silence > time.Second || (s.RTT-20*time.Millisecond).Abs() > time.Millisecond {
			t.Fatalf("after an idle hour: %v, %+v", host.Err(), s)
		}
		network.Set(netsim.Conditions{Loss: 1})
		outcome := make(chan ripx.Outcome, 1)
		check(t, guest.SendBatch(Route{Media: Files}, ripx.Batch{Packets: [][]byte{{1}}, Done: func(o ripx.Outcome) { outcome <- o }}))
		time.Sleep(defaultTimeout + time.Second)
		if !errors.Is(host.Err(), ErrTimeout) || !errors.Is(guest.Err(), ErrTimeout) || <-outcome != ripx.Failed {
			t.Errorf("after a minute of silence: %v and %v", host.Err(), guest.Err())
		}
	})
}

func TestDialFailures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: time.Millisecond}, 1)
		listener, err := newTestEndpoint(t, network.Listen(hostAddr.String())).Listen(secret)
		check(t, err)
		guest := newTestEndpoint(t, network.Listen(guestAddr.String()))
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if _, err := guest.Dial(ctx, Secret{9}, hostAddr); !errors.Is(err, ErrRefused) || len(listener.halfOpen) > 0 {
			t.Errorf("wrong secret: %v, leaving %d handshakes", err, len(listener.halfOpen))
		}
		if _, err := guest.Dial(ctx, secret, netip.MustParseAddrPort("10.0.0.9:1")); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("nobody there: %v", err)
		}
	})
}

func TestGarbageReplaysAndTruncationsChangeNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: time.Millisecond}, 1)
		var captured [][]byte
		network.Tap(func(from, _ netip.AddrPort, data []byte) {
			if from == guestAddr {
				captured = append(captured, slices.Clone(data))
			}
		})
		host, guest := connect(t, network.Listen(hostAddr.String()), network.Listen(guestAddr.String()), hostAddr)
		r := record(host)
		talk(guest, time.Second)
		network.Tap(nil)

		stranger, rng := network.Listen("10.0.0.3:1"), rand.NewChaCha8([32]byte{})
		for i, datagram := range captured {
			junk := slices.Clone(datagram)
			_, _ = rng.Read(junk[i%4:])
			for _, d := range [][]byte{datagram, datagram[:i%len(datagram)], junk} {
				_, err := stranger.WriteToUDPAddrPort(d, hostAddr)
				check(t, err)
			}
		}
		talk(guest, time.Second)
		if delays, _ := r.take(); len(delays) != 200 || len(r.routes) != 1 || host.Err() != nil {
			t.Errorf("%d of 200 packets arrived, by %v; the link says %v", len(delays), r.routes, host.Err())
		}
	})
}

// FuzzFlow plays a peer that has the keys but sends anything at all.
func FuzzFlow(f *testing.F) {
	f.Add([]byte{0x09, 0, 0, 0, 0, 14, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 9, 0, 0})
	f.Add([]byte{0x64, 0x1F, 0, 0, 0, 7, 0, 0, 0, 0, 0, 1, 'x', 0x32, 0, 0, 0, 0, 1, 'y'})
	f.Fuzz(func(t *testing.T, frames []byte) {
		now, buf := time.Unix(1, 0), make([]byte, 0, mtu.Largest)
		fl := newFlow(now, builtinLanes)
		for counter := range uint64(3) {
			now = now.Add(50 * time.Millisecond)
			fl.begin(now)
			for n := 0; fl.next(now, buf) > 0; n++ {
				if n > 1000 {
					t.Fatal("the flow sends without end")
				}
			}
			if deadline := fl.deadline(now); fl.lifecycle.ended(now) == nil && !deadline.After(now) {
				t.Fatalf("nothing to send, yet the deadline is %v ago", now.Sub(deadline))
			}
			fl.receive(now, counter, frames, &inbox{open: true})
		}
	})
}
