//go:build linux

package wan

import (
	"cmp"
	"fmt"

	"isc/internal/testing/netns"
	"isc/internal/testing/netsim"
)

// ServerAddr is the address of an Internet's core, where servers run.
const ServerAddr = "203.0.113.1"

// A NAT is a kind of home router.
type NAT struct {
	Name string

	masquerade, filter string // These are nftables statements.
}

// The kinds of router. Each drops whatever comes in unasked.
var (
	Preserving  = NAT{"preserving", "masquerade", "accept"}
	Randomising = NAT{"randomising", "masquerade fully-random", "accept"}
	OnlyHTTPS   = NAT{"TCP 443 only", "masquerade fully-random", "tcp dport 443 accept"}
)

const routerRules = `table ip nat {
	chain postrouting { type nat hook postrouting priority srcnat; oifname "%[1]s" %[2]s; }
	chain input { type filter hook input priority 0; iifname "%[1]s" drop; }
	chain forward { type filter hook forward priority 0; policy drop; ct state established,related accept; iifname "lan" %[3]s; }
}`

// An Internet is a core with routers around it, each at the end of its own Link. It has no way out.
type Internet struct {
	Core *netns.Namespace

	access   netsim.Conditions
	seed     uint64
	links    []*Link
	machines []*Machine
}

// A Machine is a namespace behind one of an Internet's routers.
type Machine struct {
	*netns.Namespace
	plugged bool
}

// A Router is a NAT with room for one machine.
type Router struct {
	*netns.Namespace
	subnet string // This is the first three bytes of its private addresses.
}

// NewInternet makes a core. The conditions hold between it and each router.
func NewInternet(access netsim.Conditions, seed uint64) (*Internet, error) {
	core, err := netns.New("core")
	if err != nil {
		return nil, err
	}
	w := &Internet{Core: core, access: access, seed: seed}
	if err := cmp.Or(core.Sysctl("net.ipv4.ip_forward=1"), core.Batch("address add "+ServerAddr+"/32 dev lo")); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// AddRouter makes a router, and a provider's hop between it and the core.
func (w *Internet) AddRouter(nat NAT) (*Router, error) {
	number := 11 + len(w.links)
	link, err := Open(w.access, w.seed+uint64(number))
	if err != nil {
		return nil, err
	}
	w.links = append(w.links, link)
	router, provider := link.A.Namespace, link.B.Namespace
	public, transit := fmt.Sprint("203.0.113.", number), fmt.Sprint("100.64.", number)
	port := fmt.Sprint("port", number)
	return &Router{router, fmt.Sprint("192.168.", number)}, cmp.Or(
		w.Core.Batch("link add "+port+" index "+fmt.Sprint(1000+number)+" up type veth peer name core netns "+provider.Name, "address add "+transit+".1/30 dev "+port,
			"route add "+public+" via "+transit+".2 src "+ServerAddr),
		provider.Batch("link set core up", "address add "+transit+".2/30 dev core", "route add default via "+transit+".1",
			"route add "+public+" dev "+device),
		router.Batch("address flush dev "+device, "address add "+public+"/32 dev "+device, "route add default dev "+device),
		provider.Sysctl("net.ipv4.ip_forward=1"),
		router.Sysctl("net.ipv4.ip_forward=1"),
		router.Nft(fmt.Sprintf(routerRules, device, nat.masquerade, nat.filter)),
	)
}

// AddHome makes a machine behind a new router.
func (w *Internet) AddHome(nat NAT) (*Machine, error) {
	router, err := w.AddRouter(nat)
	if err != nil {
		return nil, err
	}
	n, err := netns.New("home")
	if err != nil {
		return nil, err
	}
	m := &Machine{Namespace: n}
	w.machines = append(w.machines, m)
	return m, m.MoveTo(router)
}

// MoveTo takes the machine off its network, and puts it behind a router. The default route comes last.
func (m *Machine) MoveTo(r *Router) error {
	if m.plugged {
		if err := m.IP("link", "delete", "eth0"); err != nil {
			return err
		}
	}
	m.plugged = true
	return cmp.Or(
		// The kernel may take a second to start a veth pair whose ends have the same index.
		r.Batch("link add lan index 1000 up type veth peer name eth0 netns "+m.Name, "address add "+r.subnet+".1/24 dev lan"),
		m.Batch("link set eth0 up", "address add "+r.subnet+".2/24 dev eth0", "route add default via "+r.subnet+".1"),
	)
}

// Close removes every namespace.
func (w *Internet) Close() {
	for _, m := range w.machines {
		m.Close()
	}
	for _, link := range w.links {
		link.Close()
	}
	w.Core.Close()
}
