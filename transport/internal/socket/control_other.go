//go:build !linux

package socket

import (
	"net"
	"net/netip"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// controlSize is room for a local address, in bytes.
const controlSize = 96

// askDestinations has each datagram come with the address that it was sent to. It fails on Windows.
func askDestinations(conn *net.UDPConn, isIPv6 bool) error {
	if isIPv6 {
		return ipv6.NewPacketConn(conn).SetControlMessage(ipv6.FlagDst, true)
	}
	return ipv4.NewPacketConn(conn).SetControlMessage(ipv4.FlagDst, true)
}

// destination returns the local address that a datagram came to, or the zero address.
func destination(control []byte, isIPv6 bool) netip.Addr {
	var ip net.IP
	if isIPv6 {
		var message ipv6.ControlMessage
		_ = message.Parse(control) // A failure leaves no address.
		ip = message.Dst
	} else {
		var message ipv4.ControlMessage
		_ = message.Parse(control)
		ip = message.Dst
	}
	addr, _ := netip.AddrFromSlice(ip)
	return addr.Unmap()
}

// appendSource adds the message that sets a datagram's source.
func appendSource(control []byte, from netip.Addr, _ bool) []byte {
	if from.Is4() {
		return append(control, (&ipv4.ControlMessage{Src: from.AsSlice()}).Marshal()...)
	}
	return append(control, (&ipv6.ControlMessage{Src: from.AsSlice()}).Marshal()...)
}
