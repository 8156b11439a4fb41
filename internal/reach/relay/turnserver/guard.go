package turnserver

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
)

var (
	// privateNetworks can be allowed.
	privateNetworks = prefixes("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "fc00::/7")

	// closedNetworks cannot.
	closedNetworks = prefixes(
		"0.0.0.0/8", "127.0.0.0/8", "169.254.0.0/16", "192.0.0.0/24", "224.0.0.0/3",
		"2001::/32", "2002::/16", // Teredo and 6to4 wrap any IPv4 address.
		"100.100.100.200/32", "168.63.129.16/32", "fd00:ec2::/32", // Clouds have metadata services here too.
	)

	// globalIPv6 leaves out loopback, link-local and multicast addresses, and NAT64.
	globalIPv6 = netip.MustParsePrefix("2000::/3")
)

func prefixes(texts ...string) (list []netip.Prefix) {
	for _, text := range texts {
		list = append(list, netip.MustParsePrefix(text))
	}
	return list
}

func within(networks []netip.Prefix, ip netip.Addr) bool {
	return slices.ContainsFunc(networks, func(p netip.Prefix) bool { return p.Contains(ip) })
}

// IsPublic reports whether an address could be that of a machine on the internet.
func IsPublic(ip netip.Addr) bool {
	return !within(closedNetworks, ip) && !within(privateNetworks, ip) && (ip.Is4() || globalIPv6.Contains(ip))
}

// A guard decides which peers clients may reach. It does not change once made.
type guard struct {
	public       []netip.Addr
	allowPrivate bool
	onInterface  map[netip.Addr]bool
	own          map[netip.Addr]bool // A datagram to one of these would come to this machine.
}

func newGuard(public []netip.Addr, allowPrivate bool) (guard, error) {
	addrs, err := net.InterfaceAddrs()
	if err != nil {
		return guard{}, fmt.Errorf("cannot list this machine's addresses: %w", err)
	}
	g := guard{public: public, allowPrivate: allowPrivate, onInterface: map[netip.Addr]bool{}, own: map[netip.Addr]bool{}}
	for _, ip := range public {
		g.own[ip] = true
	}
	for _, addr := range addrs {
		prefix, err := netip.ParsePrefix(addr.String())
		if err != nil {
			continue
		}
		g.onInterface[prefix.Addr()] = true
		g.own[prefix.Addr()] = true
		if prefix.Addr().Is4() && prefix.Bits() < 31 {
			g.own[broadcastAddress(prefix)] = true
		}
	}
	return g, nil
}

func broadcastAddress(network netip.Prefix) netip.Addr {
	ip := network.Addr().As4()
	for i, mask := range net.CIDRMask(network.Bits(), 32) {
		ip[i] |= ^mask
	}
	return netip.AddrFrom4(ip)
}

// allows reports whether a client may have a permission for ip. One for the server's own address reaches only allocations.
func (g guard) allows(ip netip.Addr) bool {
	switch {
	case slices.Contains(g.public, ip):
		return true
	case g.own[ip] || within(closedNetworks, ip):
		return false
	default:
		return IsPublic(ip) || g.allowPrivate && within(privateNetworks, ip)
	}
}
