package nat

import (
	"bytes"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/stun/v4"
)

func TestAnIdleRelayKeepsItsMappingAndPermissions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, server := scriptedRelay(t.Context())
		start := time.Now()
		r.permit(netip.MustParseAddr("198.51.100.7"))
		time.Sleep(time.Hour)
		r.close()
		for method, limit := range map[stun.Method]time.Duration{stun.MethodRefresh: 20 * time.Second, stun.MethodCreatePermission: 4 * time.Minute} {
			last := start
			for _, at := range append(server.heard[method], time.Now()) {
				if at.Sub(last) > limit {
					t.Fatalf("no %v for %v", method, at.Sub(last))
				}
				last = at
			}
		}
	})
}

func TestAWriteToANewPeerDoesNotWaitForTheServer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, server := scriptedRelay(t.Context())
		server.mute = true
		start := time.Now()
		_ = r.send([]byte("hello"), netip.MustParseAddrPort("198.51.100.7:9"))
		if waited := time.Since(start); waited != 0 {
			t.Errorf("the write took %v", waited)
		}
		if r.alive(t.Context()) {
			t.Error("a silent server counts as alive")
		}
		r.close()
		if len(server.heard[stun.MethodSend]) != 1 || len(server.heard[stun.MethodCreatePermission]) < 2 {
			t.Errorf("the server heard %v", server.heard)
		}
	})
}

func TestASlowStreamDropsBulkAndKeepsVoice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		sender, receiver := newStreamWire(near, func() error { return nil }), newStreamWire(far, func() error { return nil })
		receiver.reader.Reset(slowReader{far})
		counts := make(chan map[int]int)
		go func() {
			bySize := map[int]int{}
			for message, err := receiver.read(); err == nil; message, err = receiver.read() {
				bySize[len(message)-channelHeader]++
			}
			counts <- bySize
		}()
		start := time.Now()
		for range 100 {
			for _, size := range []int{1200, 1200, 1200, 101, 1200, 1200} {
				datagram := make([]byte, size)
				sender.write(append([]byte{0x40, 0, byte(size >> 8), byte(size)}, datagram...), classifyTraffic(datagram))
			}
			time.Sleep(20 * time.Millisecond)
		}
		if took := time.Since(start); took != 2*time.Second {
			t.Errorf("writes blocked: 2 s became %v", took)
		}
		time.Sleep(150 * time.Millisecond)
		sender.close()
		got := <-counts
		receiver.close()
		if got[101] != 100 || got[1200] < 150 || got[1200] > 250 {
			t.Errorf("%d of 100 voice and %d of 500 bulk datagrams came", got[101], got[1200])
		}
	})
}

// A slowReader passes 1 Mbit/s.
type slowReader struct{ net.Conn }

func (r slowReader) Read(b []byte) (int, error) {
	n, err := r.Conn.Read(b[:min(len(b), 500)])
	time.Sleep(time.Duration(n) * 8 * time.Microsecond)
	return n, err
}

func FuzzTURNStream(f *testing.F) {
	peer := netip.MustParseAddrPort("198.51.100.7:9")
	f.Add([]byte{0x40, 0, 0, 1, 0xC5, 0, 0, 0})
	f.Add(stun.MustBuild(stun.NewType(stun.MethodData, stun.ClassIndication), xorAddress{stun.AttrXORPeerAddress, peer},
		stun.RawAttribute{Type: stun.AttrData, Value: []byte("hello")}).Raw)
	f.Fuzz(func(t *testing.T, stream []byte) {
		r, _ := scriptedRelay(t.Context())
		defer r.close()
		_ = r.send(nil, peer)
		near, _ := net.Pipe()
		w := newStreamWire(near, func() error { return nil })
		defer w.close()
		w.reader.Reset(bytes.NewReader(stream))
		for message, err := w.read(); err == nil; message, err = w.read() {
			if !bytes.Contains(stream, message) {
				t.Fatalf("%x is not in the stream", message)
			}
			r.dispatch(message, new(stun.Message))
		}
	})
}
