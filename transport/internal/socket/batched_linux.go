package socket

// This calls recvmmsg and sendmmsg itself because golang.org/x/net allocates an
// address for every message.

import (
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// readRuns is how many runs one call may bring.
const readRuns = 16

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	unix.Msghdr
	n uint32
}

// An envelope is the storage that one mmsghdr points to.
type envelope struct {
	iov     unix.Iovec
	name    unix.RawSockaddrInet6 // The smaller Inet4 address fits here too.
	_       [0]unix.Cmsghdr       // This aligns what follows.
	control [controlSize]byte
}

func (e *envelope) header(data []byte) (h mmsghdr) {
	e.iov.Base = unsafe.SliceData(data)
	e.iov.SetLen(len(data))
	h.Name, h.Namelen, h.Iov = (*byte)(unsafe.Pointer(&e.name)), unix.SizeofSockaddrInet6, &e.iov
	h.Control = &e.control[0]
	h.SetIovlen(1)
	return h
}

// scratch is the working space of one reader or writer.
type scratch struct {
	headers   []mmsghdr
	envelopes []envelope

	// One system call's arguments and results, kept here so that its closure is made once.
	pending []mmsghdr
	done    int
	errno   syscall.Errno
	attempt func(fd uintptr) bool
}

// call makes the system call when the socket is ready, and returns how many messages it moved.
func (s *scratch) call(trap uintptr, wait func(func(uintptr) bool) error, pending []mmsghdr) (int, error) {
	s.pending = pending
	if s.attempt == nil {
		s.attempt = func(fd uintptr) bool {
			n, _, errno := unix.Syscall6(trap, fd, uintptr(unsafe.Pointer(&s.pending[0])), uintptr(len(s.pending)), 0, 0, 0)
			s.done, s.errno = int(n), errno
			return errno != unix.EAGAIN
		}
	}
	if err := wait(s.attempt); err != nil {
		return 0, err
	}
	if s.errno != 0 {
		return 0, s.errno
	}
	return s.done, nil
}

type batched struct {
	conn     *net.UDPConn
	wildcard *wildcard // It is nil if the socket has one address.
	raw      syscall.RawConn
	ipv6     bool
	gso      atomic.Bool

	in  scratch
	buf [readRuns][1 << 16]byte
}

func newBatched(conn *net.UDPConn, w *wildcard, offload bool) Socket {
	raw, err := conn.SyscallConn()
	if err != nil || !offload {
		return nil
	}
	s := &batched{conn: conn, wildcard: w, raw: raw, in: scratch{headers: make([]mmsghdr, readRuns), envelopes: make([]envelope, readRuns)}}
	err = raw.Control(func(fd uintptr) {
		domain, _ := unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_DOMAIN)
		_, noGSO := unix.GetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_SEGMENT)
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_GRO, 1) // without it, every run is of one
		s.ipv6 = domain == unix.AF_INET6
		s.gso.Store(noGSO == nil)
	})
	if err != nil {
		return nil
	}
	return s
}

func (s *batched) Read(handle func([]byte, netip.AddrPort)) error {
	in := &s.in
	for i := range in.headers {
		in.headers[i] = in.envelopes[i].header(s.buf[i][:])
		in.headers[i].SetControllen(controlSize)
	}
	n, err := in.call(unix.SYS_RECVMMSG, s.raw.Read, in.headers)
	now := time.Now()
	for i, h := range in.headers[:n] {
		e := &in.envelopes[i]
		from, control := e.address(), e.control[:h.Controllen]
		if s.wildcard != nil {
			s.wildcard.sources.note(now, from, destination(control, s.ipv6))
		}
		split(s.buf[i][:h.n], segmentSize(control, int(h.n)), from, handle)
	}
	return err
}

func (s *batched) WriteTo(datagram []byte, to netip.AddrPort) error {
	if s.wildcard != nil {
		return s.wildcard.WriteTo(datagram, to)
	}
	_, err := s.conn.WriteToUDPAddrPort(datagram, to)
	return err
}

func (s *batched) Write(b *Batch, to netip.AddrPort) (failure error) {
	if !s.ipv6 && !to.Addr().Is4() {
		return unix.EAFNOSUPPORT
	}
	var source []byte
	if s.wildcard != nil {
		if from := s.wildcard.sources.lookup(time.Now(), to); from.IsValid() {
			source = appendSource(make([]byte, 0, controlSize), from, s.ipv6)
		}
	}
	for pending := s.prepare(b, to, source); len(pending) > 0; {
		n, err := b.scratch.call(unix.SYS_SENDMMSG, s.raw.Write, pending)
		if err != nil && source != nil { // The address may have gone away, and another may do.
			pending[0].SetControllen(int(pending[0].Controllen) - len(source))
			n, err = b.scratch.call(unix.SYS_SENDMMSG, s.raw.Write, pending[:1])
		}
		if err != nil {
			failure, n = err, 1
		}
		if errors.Is(err, unix.EIO) { // the interface cannot compute checksums, which GSO needs
			s.gso.Store(false)
		}
		pending = pending[n:]
	}
	return failure
}

// prepare returns a message for each run of a batch. The control messages of each end with source.
func (s *batched) prepare(b *Batch, to netip.AddrPort, source []byte) []mmsghdr {
	out := &b.scratch
	if len(out.envelopes) < len(b.Sizes) {
		out.envelopes = make([]envelope, 2*len(b.Sizes))
	}
	limit := 1
	if s.gso.Load() {
		limit = maxRunDatagrams
	}
	out.headers = out.headers[:0]
	b.runs(limit, func(run []byte, size int) {
		e := &out.envelopes[len(out.headers)]
		e.setAddress(to, s.ipv6)
		control := e.control[:0]
		if len(run) > size {
			control = appendSegmentSize(control, size)
		}
		control = append(control, source...)
		h := e.header(run)
		h.SetControllen(len(control))
		out.headers = append(out.headers, h)
	})
	return out.headers
}

func (e *envelope) port() []byte { return (*[2]byte)(unsafe.Pointer(&e.name.Port))[:] }

func (e *envelope) inet4() *unix.RawSockaddrInet4 {
	return (*unix.RawSockaddrInet4)(unsafe.Pointer(&e.name))
}

func (e *envelope) address() netip.AddrPort {
	addr := netip.AddrFrom16(e.name.Addr)
	if e.name.Family == unix.AF_INET {
		addr = netip.AddrFrom4(e.inet4().Addr)
	} else if e.name.Scope_id != 0 {
		addr = addr.WithZone(strconv.Itoa(int(e.name.Scope_id)))
	}
	return netip.AddrPortFrom(addr, binary.BigEndian.Uint16(e.port()))
}

func (e *envelope) setAddress(to netip.AddrPort, ipv6 bool) {
	if ipv6 {
		e.name = unix.RawSockaddrInet6{Family: unix.AF_INET6, Addr: to.Addr().As16(), Scope_id: scope(to.Addr().Zone())}
	} else {
		*e.inet4() = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: to.Addr().As4()}
	}
	binary.BigEndian.PutUint16(e.port(), to.Port())
}

// scope returns the interface that an IPv6 zone names, or zero.
func scope(zone string) uint32 {
	if zone == "" {
		return 0
	}
	if index, err := strconv.Atoi(zone); err == nil {
		return uint32(index)
	}
	if iface, err := net.InterfaceByName(zone); err == nil {
		return uint32(iface.Index)
	}
	return 0
}
