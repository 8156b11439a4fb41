package nat

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func addresses(list string) (addrs []netip.AddrPort) {
	for word := range strings.FieldsSeq(list) {
		addrs = append(addrs, netip.MustParseAddrPort(word))
	}
	return addrs
}

func TestClassify(t *testing.T) {
	for seen, want := range map[string]Kind{
		"":                            Unanswered,
		"10.0.0.2:7":                  Open,
		"192.0.2.1:7":                 Preserving,
		"192.0.2.1:8 192.0.2.1:8":     Preserving,
		"192.0.2.1:7 [2001:db8::1]:7": Preserving,
		"192.0.2.1:8":                 Changing,
		"192.0.2.1:7 192.0.2.1:9":     Randomising,
	} {
		if got := classify(addresses("10.0.0.2:7"), addresses(seen)); got != want {
			t.Errorf("%q: got %v, want %v", seen, got, want)
		}
	}
}

func TestParseTURN(t *testing.T) {
	for text, want := range map[string]TURN{
		"a:b@example.org":                        {Server: Server{"example.org", 3478}, user: "a", password: "b"},
		"turns:a:b@example.org":                  {Server: Server{"example.org", 5349}, user: "a", password: "b", only: viaTLS},
		"turn:a:b@example.org:443?transport=tcp": {Server: Server{"example.org", 443}, user: "a", password: "b", only: viaTCP},
		"turn:b@::1":                             {Server: Server{"::1", 3478}, user: "turn", password: "b"},
		"turn://a:b:@c@[::1]:9?transport=udp":    {Server: Server{"::1", 9}, user: "a", password: "b:@c", only: viaUDP},
		"1800000000:a:b@example.org:9":           {Server: Server{"example.org", 9}, user: "1800000000:a", password: "b"},
	} {
		if got, err := ParseTURN(text); err != nil || *got != want || fmt.Sprint(got) != want.String() {
			t.Errorf("%s: %#v, %v", text, got, err)
		}
	}
	for _, text := range []string{"example.org", "a:horse", "horse@example.org", "a:horse@", "a:horse@b:0", "turns:a:horse@b?transport=udp", "a:horse@b?transport=sctp"} {
		if _, err := ParseTURN(text); err == nil || strings.Contains(err.Error(), "horse") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzServers(f *testing.F) {
	f.Add("stun:example.org:9")
	f.Add("a:b@[::1]")
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := ParseSTUN(text); err == nil && (s.Host == "" || s.Port == 0) {
			t.Errorf("%q reads as %#v", text, s)
		}
		if s, err := ParseTURN(text); err == nil && (s.Host == "" || s.password == "") {
			t.Errorf("%q reads as %#v", text, s)
		}
	})
}

func loopbackNode(t *testing.T) (*Node, Candidates) {
	t.Helper()
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	send := func(datagram []byte, to netip.AddrPort) error {
		_, err := conn.WriteToUDPAddrPort(datagram, to)
		return err
	}
	n := NewNode(conn, send, []netip.AddrPort{addrPort(conn.LocalAddr())})
	t.Cleanup(func() { conn.Close(); n.Close() })
	go func() {
		for buf := make([]byte, 2048); ; {
			size, from, err := conn.ReadFromUDPAddrPort(buf)
			if err != nil {
				return
			}
			n.Receive(buf[:size], from)
		}
	}()
	own, _, _ := n.Candidates()
	return n, own
}

func TestOneSocketMeetsSeveralPeers(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	var meetings sync.WaitGroup
	meet := func(n *Node, m Meeting) {
		meetings.Go(func() {
			if got, err := n.Connect(ctx, m); err != nil || got != m.Remote.Direct[0] {
				t.Errorf("got %v, %v; want %v", got, err, m.Remote.Direct[0])
			}
		})
	}
	host, atHost := loopbackNode(t)
	for i := range 3 {
		guest, atGuest := loopbackNode(t)
		a, b := Login{fmt.Sprint("host", i), fmt.Sprintf("h%024d", i)}, Login{fmt.Sprint("guest", i), fmt.Sprintf("g%024d", i)}
		meet(guest, Meeting{Own: b, Peer: a, Remote: atHost})
		meet(host, Meeting{Own: a, Peer: b, Remote: atGuest, Controlling: true})
	}
	meetings.Wait()
}
