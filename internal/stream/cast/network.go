package cast

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"

	"golang.org/x/net/ipv4"

	"isc/transport/multicast"
)

// port is the stream's. It is fixed so that a firewall rule can name it.
const port = 7702

// ErrNoInterface means that no network can carry a cast.
var ErrNoInterface = errors.New("no network interface here has IPv4 and multicast; connect to the LAN first")

// NewGroup picks a stream's address from the organisation-local scope (RFC 2365).
func NewGroup() netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{239, 255, byte(1 + rand.IntN(250)), byte(2 * rand.IntN(127))}), port)
}

// groups returns the stream's address and, one address and one port on, the repair group's.
func groups(stream netip.AddrPort) [2]netip.AddrPort {
	return [...]netip.AddrPort{multicast.Stream: stream, multicast.Repair: netip.AddrPortFrom(stream.Addr().Next(), stream.Port()+1)}
}

// Interface returns the network interface of a name. Without one it returns that
// which the system would send multicast through, or else the first that can.
func Interface(name string) (*net.Interface, error) {
	all, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	var usable []*net.Interface
	var names []string
	for _, iface := range all {
		if iface.Flags&net.FlagUp != 0 && len(addressesOf(&iface)) > 0 && (iface.Flags&net.FlagMulticast != 0 || iface.Name == name) {
			usable, names = append(usable, &iface), append(names, iface.Name)
		}
	}
	switch i := slices.Index(names, name); {
	case i >= 0:
		return usable[i], nil
	case len(usable) == 0:
		return nil, ErrNoInterface
	case name != "":
		return nil, fmt.Errorf("there is no running interface %q; give --interface one of %s", name, strings.Join(names, ", "))
	}
	// Connecting a UDP socket sends nothing, but picks the route.
	if conn, err := net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(NewGroup())); err == nil {
		defer conn.Close()
		local := conn.LocalAddr().(*net.UDPAddr).IP
		if i := slices.IndexFunc(usable, func(u *net.Interface) bool { return slices.ContainsFunc(addressesOf(u), local.Equal) }); i >= 0 {
			return usable[i], nil
		}
	}
	return usable[0], nil
}

func addressesOf(iface *net.Interface) (ips []net.IP) {
	addrs, _ := iface.Addrs() // a failure leaves it with none
	for _, a := range addrs {
		if prefix, ok := a.(*net.IPNet); ok && prefix.IP.To4() != nil {
			ips = append(ips, prefix.IP)
		}
	}
	return ips
}

// Outlet opens a socket whose multicast leaves by an interface, reaches this machine too, and crosses no router.
func Outlet(iface *net.Interface) (*net.UDPConn, error) {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: addressesOf(iface)[0]})
	if err != nil {
		return nil, err
	}
	options := ipv4.NewPacketConn(conn)
	if err := errors.Join(options.SetMulticastInterface(iface), options.SetMulticastTTL(1), options.SetMulticastLoopback(true)); err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot send multicast through %s: %w; choose another with --interface", iface.Name, err)
	}
	return conn, nil
}

// A membership is a joined group, and the goroutine that reads it.
type membership struct {
	conn *net.UDPConn
	done chan struct{}
}

// join lends each authentic message of a group to handle.
func join(iface *net.Interface, group netip.AddrPort, s *sealer, handle func(message []byte)) (*membership, error) {
	conn, err := net.ListenMulticastUDP("udp4", iface, net.UDPAddrFromAddrPort(group))
	if err != nil {
		return nil, fmt.Errorf("cannot join the group %v on %s: %w; choose another network with --interface", group, iface.Name, err)
	}
	_ = conn.SetReadBuffer(2 << 20) // a smaller one only costs repairs
	m := &membership{conn, make(chan struct{})}
	go func() {
		defer close(m.done)
		for buf := make([]byte, 2048); ; {
			n, err := conn.Read(buf)
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if message := s.open(buf[:max(n, 0)]); message != nil {
				handle(message)
			}
		}
	}()
	return m, nil
}

func (m *membership) leave() {
	if m != nil {
		m.conn.Close()
		<-m.done
	}
}
