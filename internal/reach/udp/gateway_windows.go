package udp

import (
	"math"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Gateway returns the router of the best IPv4 default route, or the zero address.
func Gateway() (gateway netip.Addr) {
	// The list is followed by what it points to, so this is room for some hundreds of adapters.
	list := make([]windows.IpAdapterAddresses, 1024)
	size := uint32(len(list)) * uint32(unsafe.Sizeof(list[0]))
	if windows.GetAdaptersAddresses(windows.AF_INET, windows.GAA_FLAG_INCLUDE_GATEWAYS, 0, &list[0], &size) != nil {
		return netip.Addr{}
	}
	best := uint32(math.MaxUint32)
	for adapter := &list[0]; adapter != nil; adapter = adapter.Next {
		if adapter.OperStatus != windows.IfOperStatusUp || adapter.FirstGatewayAddress == nil {
			continue
		}
		via, _ := netip.AddrFromSlice(adapter.FirstGatewayAddress.Address.IP().To4())
		if via.Is4() && !via.IsUnspecified() && adapter.Ipv4Metric < best {
			gateway, best = via, adapter.Ipv4Metric
		}
	}
	return gateway
}
