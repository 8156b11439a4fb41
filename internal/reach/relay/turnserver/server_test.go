package turnserver

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/stun/v4"
	"go.uber.org/goleak"
	"golang.org/x/time/rate"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	loopback = netip.MustParseAddr("127.0.0.1")
	overUDP  = stun.RawAttribute{Type: stun.AttrRequestedTransport, Value: []byte{protocolUDP, 0, 0, 0}}
	channel1 = stun.RawAttribute{Type: stun.AttrChannelNumber, Value: []byte{0x40, 1, 0, 0}}
)

// A fixture is a server whose clients are queues, so that each step is over when its call returns.
type fixture struct {
	testing.TB
	*Server
	bandwidth *rate.Limiter
	refusal   error
	leases    int
}

func newFixture(tb testing.TB) *fixture {
	f := &fixture{TB: tb, bandwidth: rate.NewLimiter(rate.Inf, 0)}
	var err error
	f.Server, err = New(Config{
		Public: []netip.Addr{loopback}, MinPort: 49152, MaxPort: 65535,
		Password: func(string) string { return "password" },
		Admit: func(string) (Lease, error) {
			if f.refusal == nil {
				f.leases++
			}
			return Lease{f.bandwidth, func() { f.leases-- }}, f.refusal
		},
	})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(f.Close)
	return f
}

func newClient() client {
	conn, _ := net.Pipe()
	return client{addr: netip.AddrPortFrom(loopback, 1), stream: &stream{conn: conn}}
}

// received takes what is queued for a client.
func received(c client) []byte {
	queue := c.stream.queue
	c.stream.queue = nil
	return queue
}

func (f *fixture) deliver(c client, message []byte) {
	f.fromClient(c, append(make([]byte, headroom), message...))
}

func (f *fixture) signed(c client, method stun.Method, attributes ...stun.Setter) []byte {
	setters := append([]stun.Setter{stun.TransactionID, stun.NewType(method, stun.ClassRequest)}, attributes...)
	return stun.MustBuild(append(setters, stun.NewUsername("user"), stun.NewNonce(f.nonce(c, time.Now())),
		stun.NewLongTermIntegrity("user", realm, "password"))...).Raw
}

func (f *fixture) expect(want stun.ErrorCode, c client, request []byte) {
	f.Helper()
	f.deliver(c, request)
	reply := &stun.Message{Raw: received(c)}
	if err := reply.Decode(); err != nil {
		f.Fatal(err)
	}
	var got stun.ErrorCodeAttribute
	_ = got.GetFrom(reply) // Success has none.
	if got.Code != want {
		f.Fatalf("%v has code %d, want %d", reply.Type, got.Code, want)
	}
}

func (f *fixture) peer(c client) stun.Setter {
	return xorAddress{stun.AttrXORPeerAddress, f.byClient[c].relayed}
}

// pair returns two clients with a channel to each other.
func (f *fixture) pair() (a, b client) {
	a, b = newClient(), newClient()
	f.expect(success, a, f.signed(a, stun.MethodAllocate, overUDP))
	f.expect(success, b, f.signed(b, stun.MethodAllocate, overUDP))
	f.expect(success, a, f.signed(a, stun.MethodChannelBind, channel1, f.peer(b)))
	f.expect(success, b, f.signed(b, stun.MethodChannelBind, channel1, f.peer(a)))
	return a, b
}

func channelData(size int) []byte {
	return append([]byte{0x40, 1, byte(size >> 8), byte(size)}, make([]byte, size)...)
}

func (f *fixture) passes(from, to client) bool {
	f.deliver(from, channelData(100))
	return bytes.Equal(received(to), channelData(100))
}

func TestRequestsInAndOutOfTurn(t *testing.T) {
	f := newFixture(t)
	c, elsewhere := newClient(), newClient()
	elsewhere.addr = netip.AddrPortFrom(loopback, 2)
	allocate := f.signed(c, stun.MethodAllocate, overUDP)
	f.expect(stun.CodeAllocMismatch, c, f.signed(c, stun.MethodRefresh))
	f.expect(stun.CodeBadRequest, c, f.signed(c, stun.MethodAllocate))
	f.expect(stun.CodeUnknownAttribute, c, f.signed(c, stun.MethodAllocate, overUDP, stun.RawAttribute{Type: stun.AttrDontFragment}))
	f.expect(stun.CodeStaleNonce, elsewhere, allocate)
	f.expect(success, c, allocate)
	f.expect(success, c, allocate) // A repeat gets the same answer.
	f.expect(stun.CodeAllocMismatch, c, f.signed(c, stun.MethodAllocate, overUDP))
	f.expect(success, c, f.signed(c, stun.MethodChannelBind, channel1, f.peer(c)))
	f.expect(stun.CodeBadRequest, c, f.signed(c, stun.MethodChannelBind, channel1, xorAddress{stun.AttrXORPeerAddress, c.addr}))
	f.expect(success, c, f.signed(c, stun.MethodRefresh, lifetime(0)))
	if f.leases != 0 {
		t.Errorf("%d leases are left", f.leases)
	}
}

func TestAllocationsOutliveTheirUsersAdmission(t *testing.T) {
	f := newFixture(t)
	a, b := f.pair()
	f.refusal = io.EOF
	late := newClient()
	f.expect(stun.CodeUnauthorized, late, f.signed(late, stun.MethodAllocate, overUDP))
	f.expect(success, a, f.signed(a, stun.MethodRefresh))
	f.expect(success, a, f.signed(a, stun.MethodChannelBind, channel1, f.peer(b)))
	if !f.passes(a, b) {
		t.Error("the call was cut")
	}
}

func TestWhatIsNotRefreshedExpires(t *testing.T) {
	f := newFixture(t)
	a, b := f.pair()
	f.sweep(time.Now().Add(permissionLifetime - time.Minute))
	if !f.passes(a, b) {
		t.Error("a permission ended early")
	}
	f.sweep(time.Now().Add(permissionLifetime + time.Second))
	if f.passes(a, b) || f.leases != 2 {
		t.Errorf("a permission lasted, or only %d allocations did", f.leases)
	}
	f.sweep(time.Now().Add(allocationLifetime + time.Second))
	if f.leases != 0 {
		t.Errorf("%d allocations lasted", f.leases)
	}
}

func TestBandwidthOverTheQuotaIsDropped(t *testing.T) {
	f := newFixture(t)
	f.bandwidth = rate.NewLimiter(0, 300)
	a, b := f.pair()
	if got := [3]bool{f.passes(a, b), f.passes(b, a), f.passes(a, b)}; got != [3]bool{true, true, false} {
		t.Errorf("with room for two, these passed: %v", got)
	}
}

func TestAStalledStreamDropsLargeMessagesFirst(t *testing.T) {
	f := newFixture(t)
	a, b := f.pair()
	for range 1000 {
		f.deliver(a, channelData(1200))
	}
	f.deliver(a, channelData(380))
	if queue := received(b); len(queue) > queueSize+smallReserve || !bytes.HasSuffix(queue, channelData(380)) {
		t.Errorf("%d bytes are queued, or the small message is not", len(queue))
	}
}

func TestAStreamWithoutAnAllocationIsClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, _ := net.Pipe()
		start := time.Now()
		newFixture(t).ServeStream(near)
		if waited := time.Since(start); waited != unusedTime {
			t.Errorf("it was closed after %v", waited)
		}
	})
}

func TestRepliesToOneAddressAreLimited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limiter, allowed := newReplyLimiter(), 0
		for range 2 * replyBurst {
			if limiter.allow(loopback) {
				allowed++
			}
		}
		if allowed != replyBurst {
			t.Errorf("%d replies were allowed", allowed)
		}
	})
}

// This sends nothing: it only asks how addresses are classed.
func TestIsPublic(t *testing.T) {
	for text, want := range map[string]bool{
		"203.0.113.5": true, "2001:db8::5": true,
		"::": false, "::1": false, "fe80::1": false, "ff02::1": false, "fd00::1": false, "::ffff:10.0.0.1": false,
		"64:ff9b::a00:1": false, "2002:a00:1::": false, "100.64.0.1": false, "172.31.0.1": false, "192.168.0.1": false,
	} {
		if IsPublic(netip.MustParseAddr(text)) != want {
			t.Errorf("IsPublic(%s) is not %v", text, want)
		}
	}
}

// FuzzStream signs what it can decode, so that it gets past authentication.
func FuzzStream(f *testing.F) {
	f.Add(channelData(5))
	peer := xorAddress{stun.AttrXORPeerAddress, netip.AddrPortFrom(loopback, 9)}
	for _, method := range []stun.Method{stun.MethodBinding, stun.MethodAllocate, stun.MethodRefresh, stun.MethodChannelBind} {
		f.Add(stun.MustBuild(stun.NewType(method, stun.ClassRequest), overUDP, channel1, peer).Raw)
	}
	f.Add(stun.MustBuild(stun.NewType(stun.MethodSend, stun.ClassIndication), peer, stun.RawAttribute{Type: stun.AttrData}).Raw)
	f.Fuzz(func(t *testing.T, data []byte) {
		s := newFixture(t)
		s.bandwidth = rate.NewLimiter(0, 0) // So nothing is sent, whatever peer the fuzzer names.
		a, _ := s.pair()
		in, buf := bufio.NewReader(bytes.NewReader(data)), make([]byte, maxDatagram)
		for {
			n, err := readMessage(in, buf)
			if err != nil {
				break
			}
			s.deliver(a, buf[:n])
			m := &stun.Message{Raw: buf[:n]}
			if m.Decode() != nil {
				continue
			}
			var attributes []stun.Setter
			for _, attribute := range m.Attributes {
				if attribute.Type != stun.AttrFingerprint {
					attributes = append(attributes, attribute)
				}
			}
			s.deliver(a, s.signed(a, m.Type.Method, attributes...))
		}
		if s.leases != len(s.byClient) || s.leases != len(s.byRelay) {
			t.Errorf("%d leases, for %d clients and %d ports", s.leases, len(s.byClient), len(s.byRelay))
		}
	})
}
