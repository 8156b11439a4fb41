package udp

import (
	"cmp"
	"net"
	"net/netip"
	"slices"
	"strings"
)

// A localAddr is an address of a running interface.
type localAddr struct {
	prefix    netip.Prefix // The address, with the length of its subnet.
	iface     string
	tunnel    bool // The interface is a VPN's.
	bridge    bool
	temporary bool // It is a privacy address (RFC 8981) or is deprecated, so it will not last.
}

// A kind is a group of addresses that much the same guests can reach.
type kind int

const (
	plainIPv4 kind = iota
	globalIPv6
	tunnelIPv4
	uniqueLocalIPv6
	kinds
)

func (a localAddr) kind() kind {
	switch ip := a.prefix.Addr(); {
	case ip.Is4() && a.tunnel:
		return tunnelIPv4
	case ip.Is4():
		return plainIPv4
	case ip.IsPrivate():
		return uniqueLocalIPv6
	}
	return globalIPv6
}

// virtualNames begin the names of interfaces that lead only to this machine's containers and virtual machines.
var virtualNames = []string{"docker", "br-", "bridge", "veth", "vEthernet", "virbr", "vmnet", "VMware", "vboxnet", "VirtualBox", "cali", "lxc"}

func (a localAddr) virtual() bool {
	return a.bridge || slices.ContainsFunc(virtualNames, func(name string) bool { return strings.HasPrefix(a.iface, name) })
}

// localAddrs returns this machine's addresses, best first, or the loopback address if there is no other.
func localAddrs() []netip.Addr {
	ips := rank(interfaceAddrs(), defaultSources())
	if len(ips) == 0 {
		return []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1})}
	}
	return ips
}

// defaultSources returns the address of each family from which the default route sends.
// Connecting a UDP socket sends nothing: it only looks up the route, here to an address kept for documentation.
func defaultSources() (sources []netip.Addr) {
	for _, far := range []string{"192.0.2.1:9", "[3fff::1]:9"} {
		conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.MustParseAddrPort(far)))
		if err != nil {
			continue // This family has no default route.
		}
		sources = append(sources, conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap())
		conn.Close()
	}
	return sources
}

// The tiers of addresses, best first.
const (
	defaultTier = iota
	otherTier
	virtualTier
	tiers
)

// rank orders addresses by tier. Within a tier the kinds take turns, so that many
// of one kind cannot crowd out the only one of another.
func rank(addrs []localAddr, sources []netip.Addr) []netip.Addr {
	type ranked struct {
		ip         netip.Addr
		tier, turn int
		kind       kind
	}
	var list []ranked
	var turns [tiers][kinds]int
	for _, a := range onePerSubnet(addrs, sources) {
		r := ranked{ip: a.prefix.Addr(), tier: tierOf(a, addrs, sources), kind: a.kind()}
		if r.tier == defaultTier && turns[defaultTier][r.kind] > 0 {
			r.tier = otherTier
		}
		r.turn = turns[r.tier][r.kind]
		turns[r.tier][r.kind]++
		list = append(list, r)
	}
	slices.SortStableFunc(list, func(a, b ranked) int {
		if a.tier == defaultTier && b.tier == defaultTier {
			return a.ip.BitLen() - b.ip.BitLen()
		}
		return cmp.Or(a.tier-b.tier, a.turn-b.turn, int(a.kind-b.kind))
	})
	var ips []netip.Addr
	for _, r := range list {
		ips = append(ips, r.ip)
	}
	return ips
}

func tierOf(a localAddr, all []localAddr, sources []netip.Addr) int {
	hasDefaultRoute := slices.ContainsFunc(all, func(b localAddr) bool {
		return b.iface == a.iface && slices.Contains(sources, b.prefix.Addr())
	})
	switch {
	case hasDefaultRoute && a.kind() != uniqueLocalIPv6:
		return defaultTier
	case !hasDefaultRoute && a.virtual():
		return virtualTier
	}
	return otherTier
}

// onePerSubnet keeps, of the addresses that an interface has in one subnet, the one that will last longest.
func onePerSubnet(addrs []localAddr, sources []netip.Addr) (kept []localAddr) {
	badness := func(a localAddr) int {
		switch ip := a.prefix.Addr(); {
		case a.temporary:
			return 2
		case ip.Is4() && slices.Contains(sources, ip):
			return 0 // An IPv6 source earns nothing, since systems prefer to send from a privacy address.
		}
		return 1
	}
	addrs = slices.Clone(addrs)
	slices.SortStableFunc(addrs, func(a, b localAddr) int { return badness(a) - badness(b) })
	for _, a := range addrs {
		covered := slices.ContainsFunc(kept, func(b localAddr) bool {
			return b.prefix.Addr() == a.prefix.Addr() || b.iface == a.iface && b.prefix.Overlaps(a.prefix)
		})
		if a.prefix.Addr().IsGlobalUnicast() && !covered {
			kept = append(kept, a)
		}
	}
	return kept
}

// portableAddrs is what the standard library can tell on any system.
func portableAddrs() (found []localAddr) {
	interfaces, _ := net.Interfaces() // A failure leaves none.
	for _, iface := range interfaces {
		addrs, err := iface.Addrs()
		if err != nil || iface.Flags&net.FlagRunning == 0 {
			continue
		}
		tunnel := iface.Flags&net.FlagPointToPoint != 0 || len(iface.HardwareAddr) == 0
		for _, a := range addrs {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil {
				found = append(found, localAddr{prefix: prefix, iface: iface.Name, tunnel: tunnel})
			}
		}
	}
	return found
}
