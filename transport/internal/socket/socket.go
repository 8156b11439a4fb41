// Package socket moves datagrams in runs. On Linux one system call carries many
// of them, and the kernel splits and merges runs itself (GSO and GRO). Elsewhere,
// and on anything but a real UDP socket, it is one call for each.
package socket

import (
	"net"
	"net/netip"
	"slices"
)

// A run is datagrams of one size back to back, of which the last may be shorter.
// These are the kernel's limits on one.
const (
	maxRunBytes     = 65_000
	maxRunDatagrams = 64
)

// Conn is a datagram socket.
type Conn interface {
	ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort(b []byte, addr netip.AddrPort) (int, error)
	Close() error
}

// A Socket has one reader and any number of writers. It answers each peer from the local address that the peer sent to.
type Socket interface {
	// Read waits for datagrams and lends each to handle.
	Read(handle func(datagram []byte, from netip.AddrPort)) error
	// WriteTo sends one datagram.
	WriteTo(datagram []byte, to netip.AddrPort) error
	// Write sends every datagram of a batch that it can. An error is of the last that it could not.
	Write(b *Batch, to netip.AddrPort) error
}

// New wraps conn, and forbids fragmentation where it can, so that probes of the
// path's MTU tell the truth. Without offload there is no GSO, GRO or batching.
func New(conn Conn, offload bool) Socket {
	if udp, ok := conn.(*net.UDPConn); ok {
		forbidFragments(udp)
		w := newWildcard(udp)
		if s := newBatched(udp, w, offload); s != nil {
			return s
		}
		if w != nil {
			return w
		}
	}
	return &plain{conn: conn, buf: make([]byte, 1<<16)}
}

// A Batch is datagrams for one peer, laid end to end.
type Batch struct {
	Data  []byte
	Sizes []int

	scratch scratch
}

// runs yields the batch as runs, or as single datagrams if the limit is 1.
func (b *Batch) runs(limit int, yield func(run []byte, size int)) {
	for data, sizes := b.Data, b.Sizes; len(sizes) > 0; {
		n, bytes := 1, sizes[0]
		for n < min(len(sizes), limit) && sizes[n-1] == sizes[0] && sizes[n] <= sizes[0] && bytes+sizes[n] <= maxRunBytes {
			n, bytes = n+1, bytes+sizes[n]
		}
		yield(data[:bytes], sizes[0])
		data, sizes = data[bytes:], sizes[n:]
	}
}

type plain struct {
	conn Conn
	buf  []byte
}

func (p *plain) Read(handle func([]byte, netip.AddrPort)) error {
	n, from, err := p.conn.ReadFromUDPAddrPort(p.buf)
	if err == nil {
		split(p.buf[:n], n, from, handle)
	}
	return err
}

func split(run []byte, size int, from netip.AddrPort, handle func([]byte, netip.AddrPort)) {
	for datagram := range slices.Chunk(run, max(size, 1)) {
		handle(datagram, unmap(from))
	}
}

func (p *plain) WriteTo(datagram []byte, to netip.AddrPort) error {
	_, err := p.conn.WriteToUDPAddrPort(datagram, to)
	return err
}

func (p *plain) Write(b *Batch, to netip.AddrPort) error { return b.writeEach(p, to) }

// writeEach sends the batch with one call for each datagram.
func (b *Batch) writeEach(s Socket, to netip.AddrPort) (failure error) {
	b.runs(1, func(datagram []byte, _ int) {
		if err := s.WriteTo(datagram, to); err != nil {
			failure = err
		}
	})
	return failure
}
