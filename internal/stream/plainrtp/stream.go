package plainrtp

import (
	"net/netip"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"isc/transport/fec"
)

// A stream sorts one medium's packets onto its three ports.
type stream struct {
	session Session
	medium  medium
	cname   string // Both media share it, which tells a player to keep them in step.
	send    func([]byte, netip.AddrPort)
	parity  *fec.Encoder

	ssrc            uint32
	packets, octets uint32
	parsed          rtp.Packet
}

func newStream(s Session, m medium, send func([]byte, netip.AddrPort)) *stream {
	parity := fec.NewEncoder(parityType)
	parity.SetScheme(m.scheme)
	return &stream{session: s, medium: m, cname: "isc@" + s.Source.String(), send: send, parity: parity}
}

// add takes an RTP packet or a sender report, and ignores anything else.
func (s *stream) add(packet []byte) {
	if len(packet) > 1 && rtcp.PacketType(packet[1]) == rtcp.TypeSenderReport {
		if report := new(rtcp.SenderReport); report.Unmarshal(packet) == nil {
			report.PacketCount, report.OctetCount = s.packets, s.octets
			s.control(report.SSRC, report)
		}
		return
	}
	if s.parsed.Unmarshal(packet) != nil || int(s.parsed.PayloadType) != s.medium.payloadType {
		return
	}
	s.ssrc, s.packets, s.octets = s.parsed.SSRC, s.packets+1, s.octets+uint32(len(s.parsed.Payload))
	for _, p := range s.parity.Encode(packet) {
		var offset uint16
		if p[1]&0x7f == parityType {
			offset = parityOffset
		}
		s.send(p, s.session.port(s.medium, offset))
	}
}

// leave says goodbye, unless nothing was ever sent (RFC 3550 section 6.3.7).
func (s *stream) leave() {
	if s.packets > 0 {
		s.control(s.ssrc, &rtcp.ReceiverReport{SSRC: s.ssrc}, &rtcp.Goodbye{Sources: []uint32{s.ssrc}})
	}
}

// control sends a compound packet: a report, the CNAME, and the rest (RFC 3550 section 6.1).
func (s *stream) control(ssrc uint32, report rtcp.Packet, rest ...rtcp.Packet) {
	compound := append([]rtcp.Packet{report, rtcp.NewCNAMESourceDescription(ssrc, s.cname)}, rest...)
	if packet, err := rtcp.Marshal(compound); err == nil {
		s.send(packet, s.session.port(s.medium, controlOffset))
	}
}
