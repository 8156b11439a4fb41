// Package audiolevel writes and reads the RTP header extension that says how
// loud a packet's sound is (RFC 6464), so that a host need not decode it.
//
// # What a host must do
//
// Nothing but forward. After voice.Service.SetGroup(true), a talker stops sending
// 300 ms into a silence, and resumes with the block in which speech begins. Its
// sequence numbers stay unbroken, so every listener takes the gap for a pause.
//
// When too many talk at once, a host may also leave some out, without rewriting
// any packet. It must then:
//
//   - leave a talker out for at least [LeastGap] at a time, since a shorter gap counts as loss;
//   - resume with the first packet that it wants heard, as nothing earlier is asked for;
//   - always forward RTCP, and treat the talker's RTP without a level (parity and
//     resent blocks) as it treated that talker's last packet with one.
package audiolevel

import (
	"time"

	"github.com/pion/rtp"
)

const (
	// Size is how many bytes the extension adds to a packet.
	Size = 8
	// LeastGap is the shortest run of missing packets that a listener takes for the host's doing.
	LeastGap = 500 * time.Millisecond

	id           = 1
	extensionBit = 0x10
	speechBit    = 0x80
	quietest     = -127 // dBov
)

// Append adds the extension to a 12-byte RTP header, in the one-byte form of RFC 8285.
func Append(header []byte, dBov int, speech bool) []byte {
	value := byte(-min(max(dBov, quietest), 0))
	if speech {
		value |= speechBit
	}
	header[0] |= extensionBit
	return append(header, 0xbe, 0xde, 0, 1, id<<4, value, 0, 0)
}

// Level returns a packet's level, from -127 to 0 dBov, and whether its talker
// took it for speech. ok is false for RTCP, parity and any packet without a level.
func Level(packet []byte) (dBov int, speech, ok bool) {
	if len(packet) < 2 || packet[0]>>6 != 2 || packet[0]&extensionBit == 0 {
		return 0, false, false
	}
	// A parity packet's extension bit is the XOR of others', and means nothing.
	const opus, redundant = 111, 112
	if kind := packet[1] & 0x7f; kind != opus && kind != redundant {
		return 0, false, false
	}
	var header rtp.Header
	if _, err := header.Unmarshal(packet); err != nil {
		return 0, false, false
	}
	value := header.GetExtension(id)
	if len(value) == 0 {
		return 0, false, false
	}
	return -int(value[0] &^ speechBit), value[0]&speechBit != 0, true
}
