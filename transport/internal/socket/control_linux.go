package socket

// This builds and reads control messages itself, so that no datagram costs an allocation.

import (
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

// controlSize is room for a local address and the size of a run's datagrams, in bytes.
const controlSize = 96

// askDestinations has each datagram come with the address that it was sent to.
// An IPv6 socket reports IPv4 addresses in their mapped form.
func askDestinations(conn *net.UDPConn, ipv6 bool) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	level, option := unix.IPPROTO_IP, unix.IP_PKTINFO
	if ipv6 {
		level, option = unix.IPPROTO_IPV6, unix.IPV6_RECVPKTINFO
	}
	var refusal error
	err = raw.Control(func(fd uintptr) { refusal = unix.SetsockoptInt(int(fd), level, option, 1) })
	return errors.Join(err, refusal)
}

// findControl returns the value of the control message of a level and a type, or nil.
func findControl(control []byte, level, kind int32) []byte {
	for len(control) >= unix.SizeofCmsghdr {
		header, value, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			return nil
		}
		if header.Level == level && header.Type == kind {
			return value
		}
		control = rest
	}
	return nil
}

func appendControl(control []byte, level, kind int32, value []byte) []byte {
	header := unix.Cmsghdr{Level: level, Type: kind}
	header.SetLen(unix.CmsgLen(len(value)))
	start := len(control)
	control = append(control, make([]byte, unix.CmsgSpace(len(value)))...)
	copy(control[start:], (*[unix.SizeofCmsghdr]byte)(unsafe.Pointer(&header))[:])
	copy(control[start+unix.CmsgLen(0):], value)
	return control
}

// destination returns the local address that a datagram came to, or the zero address.
func destination(control []byte, ipv6 bool) netip.Addr {
	if ipv6 {
		if info := findControl(control, unix.IPPROTO_IPV6, unix.IPV6_PKTINFO); len(info) >= unix.SizeofInet6Pktinfo {
			return netip.AddrFrom16([16]byte(info)).Unmap()
		}
	} else if info := findControl(control, unix.IPPROTO_IP, unix.IP_PKTINFO); len(info) >= unix.SizeofInet4Pktinfo {
		return netip.AddrFrom4([4]byte(info[4:])) // ipi_spec_dst follows the interface's index.
	}
	return netip.Addr{}
}

// appendSource adds the message that sets a datagram's source. It names no interface, so routes still apply.
func appendSource(control []byte, from netip.Addr, ipv6 bool) []byte {
	if ipv6 {
		var info [unix.SizeofInet6Pktinfo]byte
		*(*[16]byte)(info[:]) = from.As16()
		return appendControl(control, unix.IPPROTO_IPV6, unix.IPV6_PKTINFO, info[:])
	}
	var info [unix.SizeofInet4Pktinfo]byte
	*(*[4]byte)(info[4:]) = from.As4()
	return appendControl(control, unix.IPPROTO_IP, unix.IP_PKTINFO, info[:])
}

// segmentSize returns the size of the datagrams in a run of so many bytes.
func segmentSize(control []byte, run int) int {
	if value := findControl(control, unix.IPPROTO_UDP, unix.UDP_GRO); len(value) >= 4 {
		return int(binary.NativeEndian.Uint32(value))
	}
	return run
}

func appendSegmentSize(control []byte, size int) []byte {
	var value [2]byte
	binary.NativeEndian.PutUint16(value[:], uint16(size))
	return appendControl(control, unix.IPPROTO_UDP, unix.UDP_SEGMENT, value[:])
}
