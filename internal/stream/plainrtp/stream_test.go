package plainrtp

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"isc/transport/fec"
)

var session = Session{Group: netip.MustParseAddrPort("239.255.1.2:5004"), Source: netip.MustParseAddr("10.0.0.1"), Voice: true}

// speak returns what ten packets, a report and leaving put on each port.
func speak() map[uint16][][]byte {
	ports := map[uint16][][]byte{}
	s := newStream(session, voiceMedium, func(p []byte, to netip.AddrPort) {
		ports[to.Port()] = append(ports[to.Port()], bytes.Clone(p))
	})
	for n := range uint16(10) {
		header := rtp.Header{Version: 2, PayloadType: 111, SequenceNumber: n, SSRC: 7}
		packet, _ := rtp.Packet{Header: header, Payload: []byte{1, 2, byte(n)}}.Marshal()
		s.add(packet)
	}
	s.add([]byte{0x80})
	report, _ := rtcp.SenderReport{SSRC: 7, NTPTime: 99}.Marshal()
	s.add(report)
	s.leave()
	return ports
}

func TestParityTwoPortsUpRebuildsALostPacket(t *testing.T) {
	ports, decoder := speak(), fec.NewDecoder(parityType)
	if len(ports) != 3 || len(ports[5008]) != 10 {
		t.Fatalf("sent %v", ports)
	}
	for n, p := range ports[5008] {
		if n != 5 {
			decoder.Decode(p)
		}
	}
	for _, p := range ports[5010] {
		if rebuilt := decoder.Decode(p); len(rebuilt) == 1 && bytes.Equal(rebuilt[0], ports[5008][5]) {
			return
		}
	}
	t.Error("the packet was not rebuilt")
}

func TestControlIsCompoundAndEndsWithGoodbye(t *testing.T) {
	var sent []rtcp.CompoundPacket
	for _, raw := range speak()[5009] {
		var c rtcp.CompoundPacket
		if err := c.Unmarshal(raw); err != nil { // which insists on a report and a CNAME
			t.Fatal(err)
		}
		sent = append(sent, c)
	}
	if len(sent) != 2 {
		t.Fatalf("sent %v", sent)
	}
	if r, ok := sent[0][0].(*rtcp.SenderReport); !ok || r.NTPTime != 99 || r.PacketCount != 10 || r.OctetCount != 30 {
		t.Errorf("reported %v", sent[0])
	}
	if bye, ok := sent[1][len(sent[1])-1].(*rtcp.Goodbye); !ok || bye.Sources[0] != 7 {
		t.Errorf("ended with %v", sent[1])
	}
}

func TestSDPListsOnlyWhatIsSent(t *testing.T) {
	sdp := string(session.SDP())
	if strings.Contains(sdp, "m=video") || !strings.Contains(sdp, "m=audio 5008 ") || !strings.Contains(sdp, "a=fmtp:127 5010 ") {
		t.Error(sdp)
	}
}
