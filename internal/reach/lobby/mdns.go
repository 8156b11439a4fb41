package lobby

import (
	"encoding/base64"
	"encoding/hex"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/hashicorp/mdns"
	"github.com/miekg/dns"

	"isc/call"
	"isc/transport"
)

const (
	service = "_isc._udp"
	domain  = "local."
	keySize = 32
)

var txtCoding = base64.RawURLEncoding // It spares a name the escapes of DNS.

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

// question asks who is there.
func question() []byte {
	query := dns.Msg{Question: []dns.Question{{Name: service + "." + domain, Qtype: dns.TypePTR, Qclass: dns.ClassINET}}}
	packet, _ := query.Pack() // The name is constant and valid.
	return packet
}

// answerTo returns what a listing has to say to a packet, or nil. The answer
// to a one-shot query repeats its ID and its question (RFC 6762, section 6.7).
func answerTo(packet []byte, listing mdns.Zone, oneShot bool) []byte {
	var query dns.Msg
	if query.Unpack(packet) != nil || query.Response || query.Opcode != dns.OpcodeQuery {
		return nil
	}
	answer := dns.Msg{MsgHdr: dns.MsgHdr{Response: true, Authoritative: true}, Compress: true}
	for _, q := range query.Question {
		records := listing.Records(q)
		if oneShot && len(records) > 0 && answer.Question == nil {
			answer.Id, answer.Question = query.Id, []dns.Question{q}
		}
		answer.Answer = dns.Dedup(append(answer.Answer, records...), nil)
	}
	reply, err := answer.Pack()
	if err != nil || len(answer.Answer) == 0 {
		return nil
	}
	return reply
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
		if !dns.IsSubDomain(service+"."+domain, record.Header().Name) {
			continue
		}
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
