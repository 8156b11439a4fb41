package transport

import (
	"net"
	"slices"
	"testing"

	"isc/transport/ripx"
)

// BenchmarkLoopback sends batches between two real sockets, both ends in this process.
func BenchmarkLoopback(b *testing.B) {
	listen := func() *net.UDPConn {
		conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		check(b, err)
		check(b, conn.SetReadBuffer(4<<20))
		return conn
	}
	conn := listen()
	host, guest := connect(b, conn, listen(), conn.LocalAddr().(*net.UDPAddr).AddrPort())
	record(host)
	const size = 1 << 20
	slots, packet := make(chan struct{}, 8), make([]byte, 1500)
	b.SetBytes(size)
	b.ReportAllocs()
	for b.Loop() {
		slots <- struct{}{}
		n := guest.Path(Files).MaxPacket
		batch := ripx.Batch{Packets: slices.Repeat([][]byte{packet[:n]}, size/n), Done: func(ripx.Outcome) { <-slots }}
		check(b, guest.SendBatch(Route{Media: Files}, batch))
	}
	b.ReportMetric(float64(guest.Stats().Resent)/float64(b.N), "resent/op")
}
