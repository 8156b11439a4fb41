package socket

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"
)

func listen(t *testing.T, ip string) (*net.UDPConn, netip.AddrPort) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(ip)})
	if err != nil {
		t.Skipf("this machine has no %s: %v", ip, err)
	}
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(10 * time.Second)); err != nil {
		t.Fatal(err)
	}
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func TestDatagramsKeepTheirEdgesWithAndWithoutOffload(t *testing.T) {
	sizes := slices.Concat([]int{40}, slices.Repeat([]int{1200}, 70), []int{700, 1200, 1472, 1, 1})
	var batch Batch
	for i, n := range sizes {
		batch.Data, batch.Sizes = append(batch.Data, bytes.Repeat([]byte{byte(i)}, n)...), append(batch.Sizes, n)
	}
	for _, ip := range []string{"127.0.0.1", "::1"} {
		for mode := range 4 {
			t.Run(fmt.Sprint(ip, mode), func(t *testing.T) {
				out, sender := listen(t, ip)
				in, to := listen(t, ip)
				reader := New(in, mode&1 != 0)
				if err := New(out, mode&2 != 0).Write(&batch, to); err != nil {
					t.Fatal(err)
				}
				for i := 0; i < len(sizes); {
					err := reader.Read(func(datagram []byte, from netip.AddrPort) {
						if from != sender || !bytes.Equal(datagram, bytes.Repeat([]byte{byte(i)}, sizes[i])) {
							t.Fatalf("datagram %d came from %v with %d bytes", i, from, len(datagram))
						}
						i++
					})
					if err != nil {
						t.Fatal(err)
					}
				}
			})
		}
	}
}
