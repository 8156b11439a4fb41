package reach

import (
	"context"
	_ "embed"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/testing/netsim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

//go:embed testdata/v1.note
var sampleNote string

func TestTheVersion1NoteOpens(t *testing.T) {
	addr := netip.MustParseAddrPort
	want := note{Version: 1, Purpose: purposeOffer, From: "ADA", To: "BOB", Serial: 3, Prepared: 2, Seen: addr("192.0.2.9:9"), Candidates: nat.Candidates{
		Kind: nat.Preserving, Direct: []netip.AddrPort{addr("[2001:db8::1]:7700"), addr("192.0.2.7:7700")}, Relay: addr("192.0.2.1:49200"), RelayTCP: true,
	}}
	if got, ok := decodeNote([]byte(sampleNote)); !ok || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	for _, bad := range []string{"224.0.0.1:7700", "[100::]:1", "0.0.0.0:7700", "192.0.2.7:0"} {
		if _, ok := decodeNote([]byte(strings.Replace(sampleNote, "192.0.2.7:7700", bad, 1))); ok {
			t.Errorf("a note may name %s", bad)
		}
	}
}

func FuzzNote(f *testing.F) {
	f.Add([]byte(sampleNote))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, ok := decodeNote(data); ok {
			if again, ok := decodeNote(m.encode()); !ok || !again.Equal(m.Candidates) {
				t.Errorf("%q reads as %+v, and that as %+v", data, m, again)
			}
		}
	})
}

func simulated(network *netsim.Network, addr string) Config {
	return Config{Conn: network.Listen(addr), Addresses: []netip.AddrPort{netip.MustParseAddrPort(addr)}}
}

func startHost(t *testing.T, network *netsim.Network) (*Node, invite.Invite) {
	t.Helper()
	host, err := Listen(simulated(network, "10.0.0.1:7700"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(host.Close)
	inv, err := invite.Parse(host.Invite())
	if err != nil {
		t.Fatal(err)
	}
	return host, inv
}

func TestAGuestIsAskedOnlyWhenPublicServersCouldHelp(t *testing.T) {
	for name, c := range map[string]struct {
		loss  float64
		kind  nat.Kind
		asked int
	}{
		"dialling works":           {0, nat.Preserving, 0},
		"the host named no server": {1, nat.Unasked, 0},
		"they could":               {1, nat.Preserving, 1},
	} {
		synctest.Test(t, func(t *testing.T) {
			network := netsim.New(netsim.Conditions{Delay: 25 * time.Millisecond, Loss: c.loss}, 1)
			_, inv := startHost(t, network)
			inv.NAT = c.kind
			network.Tap(func(_, to netip.AddrPort, _ []byte) {
				if !to.Addr().IsPrivate() {
					t.Errorf("%s: a datagram went to %s", name, to)
				}
			})
			config, asked := simulated(network, "10.0.0.2:1"), 0
			config.AskInternet = func() bool {
				asked++
				return false
			}
			guest, _, err := Dial(t.Context(), inv, config)
			if err == nil {
				guest.Close()
			}
			if asked != c.asked || (err == nil) != (c.loss == 0) {
				t.Errorf("%s: asked %d times, and got %v", name, asked, err)
			}
		})
	}
}

func TestGuestsFindEachOtherWhereTheHostSawThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{Delay: 25 * time.Millisecond}, 1)
		host, inv := startHost(t, network)
		moved := make(chan struct{}, 8)
		join := func(addr string) *Node {
			config := simulated(network, addr)
			config.Addresses = []netip.AddrPort{netip.MustParseAddrPort("192.168.1.2:1")} // Nobody else can reach that.
			config.Moved = func() { moved <- struct{}{} }
			guest, _, err := Dial(t.Context(), inv, config)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(guest.Close)
			if _, err := host.Accept(t.Context()); err != nil {
				t.Fatal(err)
			}
			<-moved
			return guest
		}
		one, other := join("10.0.0.2:1"), join("10.0.0.3:1")
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		go one.Expect(ctx, other.Locator())
		link, err := other.DialPeer(ctx, one.Locator())
		if err != nil {
			t.Fatal(err)
		}
		if _, err := one.Accept(ctx); err != nil || other.Path(link) != "direct" {
			t.Errorf("got %v, by %s", err, other.Path(link))
		}
	})
}
