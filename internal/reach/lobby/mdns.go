package lobby

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/hashicorp/mdns"
	"github.com/miekg/dns"
	"golang.org/x/net/ipv4"

	"isc/call"
	"isc/transport"
)

const (
	service = "_isc._udp"
	domain  = "local."
	keySize = 32
)

var (
	mdnsGroup = netip.MustParseAddrPort("224.0.0.251:5353")
	txtCoding = base64.RawURLEncoding // spares a name the escapes of DNS
)

// A network is an interface that can multicast, and its IPv4 address.
type network struct {
	iface net.Interface
	ip    netip.Addr
}

func (n network) String() string { return fmt.Sprint(n.iface.Index, n.ip) }

func networks() (found []network) {
	const wanted = net.FlagUp | net.FlagMulticast
	interfaces, _ := net.Interfaces() // a failure leaves none, until the next round
	for _, iface := range interfaces {
		addrs, err := iface.Addrs()
		if err != nil || iface.Flags&wanted != wanted || iface.Flags&net.FlagPointToPoint != 0 {
			continue
		}
		for _, a := range addrs {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil && prefix.Addr().Is4() {
				found = append(found, network{iface, prefix.Addr()})
				break
			}
		}
	}
	return found
}

// zone returns the records that list p at an address.
func zone(p Person, ip netip.Addr) (*mdns.MDNSService, error) {
	instance := "isc-" + hex.EncodeToString(p.secret[:6])
	return mdns.NewMDNSService(instance, service, domain, instance+"."+domain, int(p.addr.Port()), []net.IP{ip.AsSlice()}, []string{
		"v=1",
		"name=" + txtCoding.EncodeToString([]byte(p.Name)),
		"key=" + txtCoding.EncodeToString(p.Key),
		"secret=" + txtCoding.EncodeToString(p.secret[:]),
	})
}

// advertise answers questions about p on each network, until stop is called.
func advertise(p Person, on []network) (stop func()) {
	var servers []*mdns.Server
	for _, n := range on {
		var server *mdns.Server
		records, err := zone(p, n.ip)
		if err == nil {
			server, err = mdns.NewServer(&mdns.Config{Zone: records, Iface: &n.iface, Logger: log.New(io.Discard, "", 0)})
		}
		if err != nil {
			slog.Warn("cannot be listed", "interface", n.iface.Name, "err", err)
			continue
		}
		servers = append(servers, server)
	}
	return func() {
		for _, server := range servers {
			_ = server.Shutdown() // it cannot fail
		}
	}
}

// ask sends a one-shot query (RFC 6762, section 5.1), whose answers come back to
// conn. The mdns package's own client needs a default route, and does not tell
// where an answer came from.
func ask(conn *net.UDPConn, on []network) {
	question := new(dns.Msg).SetQuestion(service+"."+domain, dns.TypePTR)
	question.RecursionDesired = false
	packet, _ := question.Pack() // the name is constant and valid
	for _, n := range on {
		err := ipv4.NewPacketConn(conn).SetMulticastInterface(&n.iface)
		if err == nil {
			_, err = conn.WriteToUDPAddrPort(packet, mdnsGroup)
		}
		if err != nil {
			slog.Debug("cannot ask who is nearby", "interface", n.iface.Name, "err", err)
		}
	}
}

// parseAnswer reads a listing. Its address is the sender's, whatever the records say.
func parseAnswer(packet []byte, from netip.Addr) (Person, bool) {
	var answer dns.Msg
	if answer.Unpack(packet) != nil || !answer.Response {
		return Person{}, false
	}
	var port uint16
	fields := map[string][]byte{}
	for _, record := range slices.Concat(answer.Answer, answer.Extra) {
		switch record := record.(type) {
		case *dns.SRV:
			port = record.Port
		case *dns.TXT:
			for _, field := range record.Txt {
				name, value, _ := strings.Cut(field, "=")
				fields[name], _ = txtCoding.DecodeString(value) // the lengths are checked below
			}
		}
	}
	if port == 0 || len(fields["key"]) != keySize || len(fields["secret"]) != len(transport.Secret{}) {
		return Person{}, false
	}
	return Person{
		Name: call.CleanName(string(fields["name"])), Key: fields["key"],
		addr: netip.AddrPortFrom(from, port), secret: transport.Secret(fields["secret"]),
	}, true
}
