package udp

import (
	"encoding/binary"
	"math"
	"net/netip"

	"golang.org/x/sys/unix"
)

// Gateway returns the router of the best IPv4 default route, or the zero address.
func Gateway() (gateway netip.Addr) {
	routes, _ := dump[unix.RtMsg](unix.RTM_GETROUTE) // A failure leaves none.
	best := uint32(math.MaxUint32)
	for _, route := range routes {
		via, _ := netip.AddrFromSlice(route.attributes[unix.RTA_GATEWAY])
		var metric uint32
		if raw := route.attributes[unix.RTA_PRIORITY]; len(raw) == 4 {
			metric = binary.NativeEndian.Uint32(raw)
		}
		if via.Is4() && route.header.Dst_len == 0 && route.header.Table == unix.RT_TABLE_MAIN && metric < best {
			gateway, best = via, metric
		}
	}
	return gateway
}
