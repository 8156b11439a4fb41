package video

import (
	"time"

	"github.com/pion/rtp"

	"isc/internal/media/h264"
	"isc/transport"
)

// H.264 over RTP, RFC 6184: a NAL unit has a packet to itself, or is split into
// FU-A fragments (section 5.8).
const (
	payloadType = 96
	clockRate   = 90_000 // Hz
	headerSize  = 12     // bytes of RTP header
	maxPayload  = transport.MaxPacket - headerSize

	typeMask = 0x1f
	typeFUA  = 28
	fuStart  = 0x80
	fuEnd    = 0x40

	maxFrameSize = 1 << 20 // bytes
)

// timestamp converts to RTP's 90 kHz clock.
func timestamp(d time.Duration) uint32 { return uint32(d.Microseconds() * 9 / 100) }

// packetize splits one picture into packets numbered from header's sequence
// number. They share one buffer.
func packetize(header rtp.Header, stream []byte) [][]byte {
	count := 0
	for unit := range h264.Units(stream) {
		count += fragments(unit)
	}
	packets := make([][]byte, 0, count)
	buf := make([]byte, len(stream)+count*(headerSize+2))
	add := func(prefix, data []byte) {
		header.Marker = len(packets) == count-1
		n, _ := header.MarshalTo(buf) // buf was sized for it
		n += copy(buf[n:], prefix)
		n += copy(buf[n:], data)
		packets, buf = append(packets, buf[:n:n]), buf[n:]
		header.SequenceNumber++
	}
	for unit := range h264.Units(stream) {
		n := fragments(unit)
		if n == 1 {
			add(nil, unit)
			continue
		}
		body := unit[1:]
		for i := range n {
			prefix := [2]byte{unit[0]&^typeMask | typeFUA, unit[0] & typeMask}
			switch i {
			case 0:
				prefix[1] |= fuStart
			case n - 1:
				prefix[1] |= fuEnd
			}
			add(prefix[:], body[i*len(body)/n:(i+1)*len(body)/n])
		}
	}
	return packets
}

// fragments returns how many packets a NAL unit takes.
func fragments(unit []byte) int {
	if len(unit) <= maxPayload {
		return 1
	}
	const room = maxPayload - 2
	return (len(unit) - 1 + room - 1) / room
}

// A frame is one received picture, still compressed.
type frame struct {
	ssrc, timestamp uint32
	first, next     uint16 // sequence numbers: its first packet's, and the next frame's
	key             bool
	stream          []byte // nil if a packet is missing or malformed
}

// reassemble copies a batch into a frame. It fails if no packet tells where
// the batch lies in the stream.
func reassemble(packets [][]byte) (f frame, placed bool) {
	size := 0
	for _, raw := range packets {
		size += len(raw)
	}
	if size > maxFrameSize {
		return frame{}, false
	}
	stream, whole := make([]byte, 0, size), true
	var p rtp.Packet
	for i, raw := range packets {
		if p.Unmarshal(raw) != nil || p.PayloadType != payloadType || len(p.Payload) == 0 {
			whole = false
			continue
		}
		f.ssrc, f.timestamp, f.first, placed = p.SSRC, p.Timestamp, p.SequenceNumber-uint16(i), true
		stream = appendPayload(stream, p.Payload)
	}
	f.next = f.first + uint16(len(packets))
	if whole {
		f.stream, f.key = stream, h264.IsKey(stream)
	}
	return f, placed
}

func appendPayload(stream, payload []byte) []byte {
	if payload[0]&typeMask != typeFUA || len(payload) < 2 {
		return append(append(stream, h264.StartCode...), payload...)
	}
	if payload[1]&fuStart != 0 {
		stream = append(append(stream, h264.StartCode...), payload[0]&^typeMask|payload[1]&typeMask)
	}
	return append(stream, payload[2:]...)
}
