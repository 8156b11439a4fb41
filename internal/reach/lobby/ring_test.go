package lobby

import (
	"context"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"isc/call"
	"isc/internal/reach/identity"
	"isc/internal/reach/udp"
	"isc/internal/testing/netsim"
	"isc/transport"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func loopback() (transport.Conn, []netip.AddrPort, error) {
	return udp.Listen(netip.MustParseAddrPort("127.0.0.1:0"))
}

// desk is a lobby on loopback, without mDNS.
func desk(t *testing.T, name string) *Lobby {
	conn, addrs, err := loopback()
	must(t, err)
	return deskOn(t, name, conn, addrs[0])
}

func deskOn(t *testing.T, name string, conn transport.Conn, addr netip.AddrPort) *Lobby {
	store, err := identity.Temporary()
	must(t, err)
	l, err := newLobby(conn, addr, Config{Name: name, Store: store})
	must(t, err)
	t.Cleanup(l.Close)
	return l
}

func options(l *Lobby) call.Options {
	return call.Options{
		Name: l.self.Name, Identity: l.store.Key(), Network: call.Network{Listen: netip.MustParseAddrPort("127.0.0.1:0")},
		Verify: func(string, []byte) (call.Trust, error) { return call.Trust{}, nil },
	}
}

func expect(t *testing.T, l *Lobby, kind Kind, who, reason string) {
	t.Helper()
	select {
	case e := <-l.Events():
		if e.Kind != kind || e.Who.Name != who || e.Reason != reason {
			t.Fatalf("got %+v, want kind %d from %s (%s)", e, kind, who, reason)
		}
	case <-time.After(2 * ringTime):
		t.Fatal("no event")
	}
}

// ring starts to ring, and returns what waits for the outcome.
func ring(ctx context.Context, from *Lobby, to Person) (wait func() (*Answer, error)) {
	var answer *Answer
	done := make(chan error, 1)
	go func() {
		var err error
		answer, err = from.Ring(ctx, to)
		done <- err
	}()
	return func() (*Answer, error) {
		err := <-done
		return answer, err
	}
}

func fails(t *testing.T, wait func() (*Answer, error), want string) {
	t.Helper()
	if _, err := wait(); err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want %q", err, want)
	}
}

func TestDeclineBusyAndCancel(t *testing.T) {
	ada, bob, eve := desk(t, "Ada"), desk(t, "Bob"), desk(t, "Eve")
	first := ring(t.Context(), bob, ada.self)
	expect(t, ada, Rang, "Bob", "")
	fails(t, ring(t.Context(), eve, ada.self), "Ada is busy")
	expect(t, ada, Missed, "Eve", busy)
	ada.Ringing().Decline()
	fails(t, first, "Ada declined")

	ctx, cancel := context.WithCancel(t.Context())
	second := ring(ctx, eve, ada.self)
	expect(t, ada, Rang, "Eve", "")
	stale := ada.Ringing()
	cancel()
	fails(t, second, "cancelled")
	expect(t, ada, Missed, "Eve", cancelled)
	if _, err := stale.Accept(options(ada)); err == nil || len(ada.Missed()) != 1 {
		t.Errorf("accepting too late: %v; missed: %v", err, ada.Missed())
	}
}

func TestAListingMustProveItsKey(t *testing.T) {
	ada, bob := desk(t, "Ada"), desk(t, "Bob")
	listing := ada.self
	listing.Key = bob.self.Key
	fails(t, ring(t.Context(), bob, listing), "does not have the key")
}

func TestOnlyTheKeyThatRangGetsIn(t *testing.T) {
	ada, bob, eve := desk(t, "Ada"), desk(t, "Bob"), desk(t, "Eve")
	wait := ring(t.Context(), bob, ada.self)
	expect(t, ada, Rang, "Bob", "")
	host, err := ada.Ringing().Accept(options(ada))
	must(t, err)
	defer host.Close()
	answer, err := wait()
	must(t, err)
	refused := func() {
		if c, err := answer.Join(t.Context(), options(eve)); err == nil {
			c.Close()
			t.Fatal("another key got in")
		}
	}
	refused()
	guest, err := answer.Join(t.Context(), options(bob))
	must(t, err)
	defer guest.Close()
	refused()
	for end := time.Now().Add(arriveTime); !host.Status().Locked; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("the call was not locked")
		}
	}
	must(t, host.SetLocked(false))
	third, err := answer.Join(t.Context(), options(eve))
	must(t, err)
	third.Close()
}

func TestAnUnansweredRingEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: 5 * time.Millisecond, Loss: 0.1}, 1)
		a, b := network.Listen("10.0.0.1:7701"), network.Listen("10.0.0.2:7701")
		ada, bob := deskOn(t, "Ada", a, a.Addr()), deskOn(t, "Bob", b, b.Addr())
		wait := ring(t.Context(), bob, ada.self)
		expect(t, ada, Rang, "Bob", "")
		fails(t, wait, "Ada did not answer")
		expect(t, ada, Missed, "Bob", unanswered)
	})
}
