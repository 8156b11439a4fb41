package lobby

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/mdns"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

const (
	mdnsPort     = 5353
	mdnsHops     = 255         // RFC 6762, section 11
	maxPacket    = 9000        // bytes; section 17
	multicastGap = time.Second // between answers on one network; section 6
)

// A network is one address family on an interface that can multicast.
type network struct {
	iface   net.Interface
	subnets []netip.Prefix // Each holds an address of this machine.
}

func (n network) String() string { return fmt.Sprint(n.iface.Index, n.iface.Name, n.subnets) }

func (n network) is4() bool { return n.subnets[0].Addr().Is4() }

// group returns the protocol and the address of mDNS on this network.
func (n network) group() (protocol string, addr *net.UDPAddr) {
	if n.is4() {
		return "udp4", &net.UDPAddr{IP: net.IPv4(224, 0, 0, 251), Port: mdnsPort}
	}
	return "udp6", &net.UDPAddr{IP: net.ParseIP("ff02::fb"), Port: mdnsPort, Zone: n.zone()}
}

// zone is the interface's number, which unlike its name is safe to put in an invite.
func (n network) zone() string { return strconv.Itoa(n.iface.Index) }

// has reports whether a sender is on this network. The sockets are bound to every
// address, so they also hear other networks, and whoever can route to this machine.
func (n network) has(ip netip.Addr) bool {
	if ip.Zone() != "" {
		return !n.is4() && (ip.Zone() == n.iface.Name || ip.Zone() == n.zone())
	}
	return slices.ContainsFunc(n.subnets, func(subnet netip.Prefix) bool { return subnet.Contains(ip) })
}

func networks() (found []network) {
	const wanted = net.FlagUp | net.FlagMulticast
	interfaces, _ := net.Interfaces() // A failure leaves none, until the next round.
	for _, iface := range interfaces {
		if iface.Flags&wanted != wanted || iface.Flags&net.FlagPointToPoint != 0 {
			continue
		}
		addrs, _ := iface.Addrs() // The interface may just have gone.
		subnets := map[bool][]netip.Prefix{}
		for _, a := range addrs {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil {
				subnets[prefix.Addr().Is4()] = append(subnets[prefix.Addr().Is4()], prefix)
			}
		}
		for _, family := range subnets {
			found = append(found, network{iface, family})
		}
	}
	return found
}

// discovery asks who is on each network, and answers for this person. It keeps two
// sockets on each, with a goroutine to read each one.
//
// One is on port 5353. Questions from there are answered by multicast, which a firewall
// lets in and which every program that shares the port hears. The other is on a random
// port. It hears the first release, which answers only by unicast, and it works where
// 5353 cannot be shared.
type discovery struct {
	self    Person
	listed  bool
	found   func(Person, time.Time)
	readers sync.WaitGroup

	mu       sync.Mutex
	attached []*attachment
	closed   bool
}

// An attachment is the sockets on one network.
type attachment struct {
	network
	conns []*net.UDPConn
}

// ask catches up with the machine's networks and asks on each. It reports whether there is any.
func (d *discovery) ask() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.closed {
		d.moveTo(networks())
	}
	for _, a := range d.attached {
		_, group := a.group()
		for _, conn := range a.conns {
			if _, err := conn.WriteToUDP(question(), group); err != nil {
				slog.Debug("cannot ask who is nearby", "interface", a.iface.Name, "err", err)
			}
		}
	}
	return len(d.attached) > 0
}

func (d *discovery) close() {
	d.mu.Lock()
	d.closed = true
	d.moveTo(nil)
	d.mu.Unlock()
	d.readers.Wait()
}

// moveTo leaves the networks that have gone or changed, and joins the new ones.
func (d *discovery) moveTo(current []network) {
	var kept []*attachment
	for _, a := range d.attached {
		if i := slices.IndexFunc(current, func(n network) bool { return n.String() == a.String() }); i >= 0 {
			kept = append(kept, a)
			current = slices.Delete(current, i, i+1)
			continue
		}
		for _, conn := range a.conns {
			conn.Close()
		}
	}
	for _, n := range current {
		if a := d.attach(n); len(a.conns) > 0 {
			kept = append(kept, a)
		}
	}
	d.attached = kept
}

func (d *discovery) attach(n network) *attachment {
	a := &attachment{network: n}
	protocol, group := n.group()
	add := func(conn *net.UDPConn, listing mdns.Zone) {
		if err := n.sendHere(conn); err != nil {
			slog.Debug("cannot multicast", "interface", n.iface.Name, "err", err)
			conn.Close()
			return
		}
		a.conns = append(a.conns, conn)
		d.readers.Go(func() { d.read(conn, n, listing) })
	}
	shared, err := net.ListenMulticastUDP(protocol, &n.iface, group)
	if err == nil {
		add(shared, d.listing(n))
	} else if d.listed {
		slog.Warn("cannot be listed", "interface", n.iface.Name, "err", err)
	}
	if own, err := net.ListenUDP(protocol, nil); err == nil {
		add(own, nil)
	}
	return a
}

// listing returns this person's records on a network, or nil if there are to be none.
func (d *discovery) listing(n network) mdns.Zone {
	records, err := zone(d.self, n.subnets[0].Addr())
	if err != nil || !d.listed {
		return nil
	}
	return records
}

// sendHere sends a socket's multicast to this network, and to the other programs on this machine.
func (n network) sendHere(conn *net.UDPConn) error {
	if n.is4() {
		options := ipv4.NewPacketConn(conn)
		return errors.Join(options.SetMulticastInterface(&n.iface), options.SetMulticastLoopback(true), options.SetMulticastTTL(mdnsHops))
	}
	options := ipv6.NewPacketConn(conn)
	return errors.Join(options.SetMulticastInterface(&n.iface), options.SetMulticastLoopback(true), options.SetMulticastHopLimit(mdnsHops))
}

// read notes the answers that reach a socket and, given a listing, answers the questions from its network.
func (d *discovery) read(conn *net.UDPConn, n network, listing mdns.Zone) {
	buffer := make([]byte, maxPacket)
	var lastMulticast time.Time
	for {
		size, from, err := conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			continue
		}
		packet, sender := buffer[:size], from.Addr().Unmap()
		d.note(packet, sender)
		if listing == nil || !n.has(sender) {
			continue
		}
		oneShot := from.Port() != mdnsPort
		answer := answerTo(packet, listing, oneShot)
		if answer == nil {
			continue
		}
		to := net.UDPAddrFromAddrPort(from)
		if !oneShot && time.Since(lastMulticast) >= multicastGap {
			_, to = n.group()
			lastMulticast = time.Now()
		}
		_, _ = conn.WriteToUDP(answer, to) // They will ask again.
	}
}

// note takes an answer from any attached network, because unicast to port 5353 reaches only one of the sockets.
func (d *discovery) note(packet []byte, sender netip.Addr) {
	p, ok := parseAnswer(packet, sender)
	if !ok || p.secret == d.self.secret {
		return
	}
	d.mu.Lock()
	attached := d.attached
	d.mu.Unlock()
	i := slices.IndexFunc(attached, func(a *attachment) bool { return a.has(sender) })
	if i < 0 {
		return
	}
	if sender.Zone() != "" {
		p.addr = netip.AddrPortFrom(sender.WithZone(attached[i].zone()), p.addr.Port())
	}
	d.found(p, time.Now())
}
