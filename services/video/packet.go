package video

import (
	"encoding/binary"
	"time"

	"github.com/pion/rtp"

	"isc/internal/media/codec"
	"isc/transport"
)

const (
	clockRate    = 90_000 // Hz
	headerSize   = 12     // bytes of RTP header
	maxPayload   = transport.MaxPacket - headerSize
	maxFrameSize = codec.MaxFrameSize

	// A picture that uses a long-term slot says so in a header extension (RFC 8285) of
	// its first packet. One byte holds the slot referred to and the slot kept, four
	// bits each, and two hold the reference's first sequence number. The feature
	// longTermFeature stands for this layout.
	slotExtension     = 1
	slotExtensionSize = 8 // bytes, with the extension's own headers
)

// timestamp converts to RTP's 90 kHz clock.
func timestamp(d time.Duration) uint32 { return uint32(d.Microseconds() * 9 / 100) }

// packetize splits one picture into packets numbered from header's sequence
// number, with at most room bytes of payload each.
func packetize(header rtp.Header, c codec.Codec, stream []byte, d dependency, room int) [][]byte {
	header.Version, header.PayloadType = 2, c.PayloadType()
	usesSlot := d.refer != noSlot || d.keep != noSlot
	if usesSlot {
		room = min(room, maxPayload-slotExtensionSize)
	}
	packets := c.Split(stream, min(room, maxPayload))
	for i, payload := range packets {
		p := rtp.Packet{Header: header, Payload: payload}
		p.SequenceNumber += uint16(i)
		p.Marker = i == len(packets)-1
		// Neither call can fail with an extension of this number and size.
		if i == 0 && usesSlot {
			_ = p.SetExtension(slotExtension, binary.BigEndian.AppendUint16([]byte{byte(d.refer<<4 | d.keep)}, d.reference))
		}
		packets[i], _ = p.Marshal()
	}
	return packets
}

// parseDependency reads a slot extension, which may be absent. It reports false for one that is malformed.
func parseDependency(extension []byte) (dependency, bool) {
	if len(extension) != 3 {
		return dependency{}, extension == nil
	}
	d := dependency{refer: slot(extension[0] >> 4), keep: slot(extension[0] & 15), reference: binary.BigEndian.Uint16(extension[1:])}
	return d, max(d.refer, d.keep) <= slots
}

// A frame is one received picture, still compressed.
type frame struct {
	dependency
	codec           codec.Codec
	ssrc, timestamp uint32
	first, next     uint16 // sequence numbers: its first packet's, and the next frame's
	stream          []byte // nil if a packet is missing or malformed
}

// reassemble copies a batch into a frame. It fails if no packet tells where
// the batch lies in the stream.
func reassemble(packets [][]byte) (f frame, placed bool) {
	payloads := make([][]byte, len(packets))
	var extension []byte
	for i, raw := range packets {
		var p rtp.Packet
		if p.Unmarshal(raw) != nil {
			continue
		}
		c, known := codec.ByPayloadType(p.PayloadType)
		if !known || placed && c != f.codec {
			continue
		}
		f.codec, f.ssrc, f.timestamp, f.first, placed = c, p.SSRC, p.Timestamp, p.SequenceNumber-uint16(i), true
		payloads[i] = p.Payload
		// A codec without slots has no use for the extension, whose number may then mean something else.
		if i == 0 && c.Slots() > 0 {
			extension = p.GetExtension(slotExtension)
		}
	}
	f.next = f.first + uint16(len(packets))
	stream, whole := f.codec.Join(payloads)
	d, understood := parseDependency(extension)
	switch {
	case !whole || !understood:
	case f.codec.IsKey(stream):
		f.stream, f.key = stream, true
	default:
		f.stream, f.dependency = stream, d
	}
	return f, placed
}
