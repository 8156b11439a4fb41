package socket

import (
	"fmt"
	"net"
	"net/netip"
	"testing"
	"time"
)

func TestAnswersLeaveFromTheAddressThatWasReached(t *testing.T) {
	// All of 127/8 is local, and the kernel would answer from 127.0.0.1.
	reached, gone := netip.MustParseAddr("127.0.0.9"), netip.MustParseAddr("192.0.2.1")
	for _, network := range []string{"udp4", "udp"} {
		for _, offload := range []bool{false, true} {
			t.Run(fmt.Sprint(network, offload), func(t *testing.T) {
				conn, err := net.ListenUDP(network, nil)
				if err != nil {
					t.Fatal(err)
				}
				defer conn.Close()
				s := New(conn, offload)
				peer, peerAddr := listen(t, "127.0.0.1")
				if _, err := peer.WriteToUDPAddrPort([]byte{1}, netip.AddrPortFrom(reached, uint16(conn.LocalAddr().(*net.UDPAddr).Port))); err != nil {
					t.Fatal(err)
				}
				if err := s.Read(func([]byte, netip.AddrPort) {}); err != nil {
					t.Fatal(err)
				}
				expect := func(want netip.Addr) {
					t.Helper()
					batch := &Batch{Data: make([]byte, 500), Sizes: []int{100, 100, 300}}
					if err, batchErr := s.WriteTo([]byte{1}, peerAddr), s.Write(batch, peerAddr); err != nil || batchErr != nil {
						t.Fatal(err, batchErr)
					}
					for _, size := range []int{1, 100, 100, 300} {
						if n, from, err := peer.ReadFromUDPAddrPort(make([]byte, 1000)); n != size || from.Addr() != want {
							t.Fatalf("got %d bytes from %v (%v), want %d from %v", n, from, err, size, want)
						}
					}
				}
				expect(reached)

				w, ok := s.(*wildcard)
				if !ok {
					w = s.(*batched).wildcard
				}
				w.sources.note(time.Now(), peerAddr, gone)
				expect(peerAddr.Addr())
			})
		}
	}
}
