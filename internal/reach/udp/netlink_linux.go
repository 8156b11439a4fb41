package udp

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"net/netip"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// interfaceAddrs asks rtnetlink(7), because the standard library tells neither
// which addresses are temporary nor which interfaces are bridges.
func interfaceAddrs() (found []localAddr) {
	links, linkErr := dump[unix.IfInfomsg](unix.RTM_GETLINK)
	addrs, addrErr := dump[unix.IfAddrmsg](unix.RTM_GETADDR)
	if linkErr != nil || addrErr != nil {
		return portableAddrs()
	}
	running := map[uint32]localAddr{}
	for _, link := range links {
		// IFF_RUNNING follows the carrier by up to a second.
		if link.header.Flags&unix.IFF_LOWER_UP != 0 {
			running[uint32(link.header.Index)] = localAddr{
				iface:  unix.ByteSliceToString(link.attributes[unix.IFLA_IFNAME]),
				tunnel: link.header.Flags&unix.IFF_POINTOPOINT != 0,
				bridge: linkKind(link.attributes[unix.IFLA_LINKINFO]) == "bridge",
			}
		}
	}
	for _, addr := range addrs {
		raw, ok := addr.attributes[unix.IFA_LOCAL]
		if !ok {
			raw = addr.attributes[unix.IFA_ADDRESS] // Beside IFA_LOCAL, this would be the far end.
		}
		ip, valid := netip.AddrFromSlice(raw)
		a, up := running[addr.header.Index]
		if !valid || !up || addr.header.Flags&unix.IFA_F_DADFAILED != 0 {
			continue
		}
		a.prefix = netip.PrefixFrom(ip, int(addr.header.Prefixlen))
		a.temporary = addr.header.Flags&(unix.IFA_F_TEMPORARY|unix.IFA_F_DEPRECATED|unix.IFA_F_TENTATIVE) != 0
		found = append(found, a)
	}
	return found
}

// linkKind reads IFLA_INFO_KIND, which the kernel puts first in IFLA_LINKINFO.
func linkKind(info []byte) string {
	if len(info) < unix.SizeofRtAttr || binary.NativeEndian.Uint16(info[2:]) != unix.IFLA_INFO_KIND {
		return ""
	}
	return unix.ByteSliceToString(info[unix.SizeofRtAttr:])
}

// A message describes one link, address or route.
type message[Header any] struct {
	header     Header
	attributes map[uint16][]byte
}

func dump[Header any](request int) (all []message[Header], err error) {
	answer, err := syscall.NetlinkRIB(request, unix.AF_UNSPEC)
	if err != nil {
		return nil, err
	}
	parts, err := syscall.ParseNetlinkMessage(answer)
	for _, part := range parts {
		if m, ok := decode[Header](part); ok {
			all = append(all, m)
		}
	}
	return all, err
}

func decode[Header any](part syscall.NetlinkMessage) (message[Header], bool) {
	m := message[Header]{attributes: map[uint16][]byte{}}
	if binary.Read(bytes.NewReader(part.Data), binary.NativeEndian, &m.header) != nil {
		return m, false
	}
	attributes, err := syscall.ParseNetlinkRouteAttr(&part)
	for _, a := range attributes {
		m.attributes[a.Attr.Type&^unix.NLA_F_NESTED] = a.Value
	}
	return m, err == nil
}

// subscribe returns a function that waits for the kernel's next notice about links,
// addresses or routes. That function fails once ctx has ended.
func subscribe(ctx context.Context) (wait func() (rerouted bool, err error), err error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, unix.NETLINK_ROUTE)
	if err != nil {
		return nil, err
	}
	const groups = unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR | unix.RTMGRP_IPV4_ROUTE | unix.RTMGRP_IPV6_ROUTE
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}); err != nil {
		unix.Close(fd)
		return nil, err
	}
	socket := os.NewFile(uintptr(fd), "rtnetlink")
	context.AfterFunc(ctx, func() { socket.Close() })
	notice := make([]byte, 32<<10)
	return func() (bool, error) {
		n, err := socket.Read(notice)
		switch {
		case errors.Is(err, unix.ENOBUFS):
			return true, nil // Notices were lost, and may have been of anything.
		case err != nil:
			return false, pause(ctx)
		}
		return tellsOfRoute(notice[:n]), nil
	}, nil
}

// tellsOfRoute reports whether a notice is of a route that could carry a call.
func tellsOfRoute(notice []byte) bool {
	parts, _ := syscall.ParseNetlinkMessage(notice) // What cannot be read tells of nothing.
	for _, part := range parts {
		if part.Header.Type != unix.RTM_NEWROUTE && part.Header.Type != unix.RTM_DELROUTE {
			continue
		}
		route, ok := decode[unix.RtMsg](part)
		to, _ := netip.AddrFromSlice(route.attributes[unix.RTA_DST]) // A default route has none.
		if ok && route.header.Type == unix.RTN_UNICAST && !to.IsLinkLocalUnicast() {
			return true
		}
	}
	return false
}
