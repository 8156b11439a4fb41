package codec

import (
	"image"
	"slices"

	"github.com/pion/rtp/codecs"

	"isc/internal/media/vp8"
)

// Slots 1 and 2 are VP8's golden and alternate reference frames.
const vp8Slots = int(vp8.AltRef)

var vp8Format = format{
	name:        "vp8",
	payloadType: 97,
	slots:       vp8Slots,
	newEncoder:  newVP8Encoder,
	newDecoder:  newVP8Decoder,
	isKey:       vp8.IsKey,
	marksKey:    startsVP8Key,
	split:       splitVP8,
	join:        joinVP8,
}

type vp8Encoder struct {
	*vp8.Encoder
	rate Rate
}

func newVP8Encoder(size image.Point, rate Rate, screen bool) (Encoder, error) {
	e, err := vp8.NewEncoder(size, rate.Bits, screen)
	if err != nil {
		return nil, err
	}
	return &vp8Encoder{e, rate}, nil
}

func (e *vp8Encoder) SetRate(rate Rate) error {
	if err := rate.check(); err != nil {
		return err
	}
	e.rate = rate
	return nil
}

func (e *vp8Encoder) Encode(pic *image.YCbCr, o Options) ([]byte, error) {
	if err := o.check(vp8Slots); err != nil {
		return nil, err
	}
	return e.Encoder.Encode(pic, vp8.Options{
		Bits: e.rate.Bits, Frames: e.rate.Frames,
		Key: o.Key, Refer: vp8.Buffer(o.Refer), Keep: vp8.Buffer(o.Keep),
	})
}

func newVP8Decoder() (Decoder, error) {
	d, err := vp8.NewDecoder()
	if err != nil {
		return nil, err
	}
	return d, nil
}

// splitVP8 uses the shortest payload descriptor, of one byte (RFC 7741 section 4.2).
func splitVP8(frame []byte, maxPayload int) [][]byte {
	const startOfPartition = 0x10
	payloads := pieces(frame, maxPayload-1)
	descriptor := []byte{startOfPartition}
	for i, part := range payloads {
		payloads[i] = slices.Concat(descriptor, part)
		descriptor[0] = 0
	}
	return payloads
}

// parseVP8 returns a payload's part of a frame, which is empty if the payload is
// malformed, and whether the frame starts with it.
func parseVP8(payload []byte) (part []byte, first bool) {
	var packet codecs.VP8Packet
	part, err := packet.Unmarshal(payload)
	if err != nil {
		return nil, false
	}
	return part, packet.S == 1 && packet.PID == 0
}

func joinVP8(frame, payload []byte) ([]byte, bool) {
	part, first := parseVP8(payload)
	return append(frame, part...), len(part) > 0 && first == (len(frame) == 0)
}

func startsVP8Key(payload []byte) bool {
	part, first := parseVP8(payload)
	return first && vp8.IsKey(part)
}
