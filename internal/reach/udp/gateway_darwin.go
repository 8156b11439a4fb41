package udp

import (
	"net/netip"
	"syscall"

	"golang.org/x/net/route"
)

// Gateway returns the router of the best IPv4 default route, or the zero address.
func Gateway() netip.Addr {
	table, _ := route.FetchRIB(syscall.AF_INET, route.RIBTypeRoute, 0) // A failure leaves no routes.
	messages, _ := route.ParseRIB(route.RIBTypeRoute, table)
	for _, m := range messages {
		r, ok := m.(*route.RouteMessage)
		if !ok || len(r.Addrs) <= syscall.RTAX_GATEWAY || r.Flags&syscall.RTF_IFSCOPE != 0 {
			continue
		}
		to, _ := r.Addrs[syscall.RTAX_DST].(*route.Inet4Addr)
		via, _ := r.Addrs[syscall.RTAX_GATEWAY].(*route.Inet4Addr)
		if to != nil && via != nil && to.IP == [4]byte{} {
			return netip.AddrFrom4(via.IP)
		}
	}
	return netip.Addr{}
}
