// Package plainrtp sends a cast as unencrypted RTP that any player can open
// from an SDP file. Each medium has an even port, with RTCP on the next and
// RFC 2733 parity on the one after; a player that knows no parity ignores it.
package plainrtp

import (
	"fmt"
	"net/netip"
	"strings"

	"isc/transport/fec"
)

const (
	controlOffset, parityOffset = 1, 2 // These are added to the medium's port.
	parityType                  = 127
	// hops keeps the stream on the local network.
	hops = 1
)

// A medium is what is fixed about the picture or the sound.
type medium struct {
	name        string
	offset      uint16 // It is added to the session's port.
	payloadType int
	rate        int // Hz
	rtpmap      string
	fmtp        string
	scheme      fec.Scheme
}

// Sound is cheap to protect in full; the picture gets a parity for two packets.
var (
	videoMedium = medium{"video", 0, 96, 90_000, "H264/90000", "packetization-mode=1", 5}
	voiceMedium = medium{"audio", 4, 111, 48_000, "opus/48000/2", "sprop-stereo=0", 4}
)

// A Session says where a stream goes and what it holds.
type Session struct {
	Group        netip.AddrPort // Group is IPv4. Its port is even, and is the first of seven.
	Source       netip.Addr     // Source is the sender's own address.
	Video, Voice bool
}

func (s Session) port(m medium, offset uint16) netip.AddrPort {
	return netip.AddrPortFrom(s.Group.Addr(), s.Group.Port()+m.offset+offset)
}

// SDP describes the session to a player (RFC 8866).
func (s Session) SDP() []byte {
	text := fmt.Sprintf("v=0\no=- 0 0 IN IP4 %s\ns=isc\nc=IN IP4 %s/%d\nt=0 0\na=recvonly\n", s.Source, s.Group.Addr(), hops)
	if s.Video {
		text += s.describe(videoMedium)
	}
	if s.Voice {
		text += s.describe(voiceMedium)
	}
	return []byte(strings.ReplaceAll(text, "\n", "\r\n"))
}

// describe announces parity as RFC 2733 section 11.1 does. Its lines come first
// because ffmpeg believes the last rtpmap, whatever payload type that names.
func (s Session) describe(m medium) string {
	return fmt.Sprintf("m=%s %d RTP/AVP %d %d\n", m.name, s.port(m, 0).Port(), m.payloadType, parityType) +
		fmt.Sprintf("a=rtpmap:%d parityfec/%d\n", parityType, m.rate) +
		fmt.Sprintf("a=fmtp:%d %d IN IP4 %s/%d\n", parityType, s.port(m, parityOffset).Port(), s.Group.Addr(), hops) +
		fmt.Sprintf("a=rtpmap:%[1]d %[2]s\na=fmtp:%[1]d %[3]s\n", m.payloadType, m.rtpmap, m.fmtp)
}
