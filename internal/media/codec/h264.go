package codec

import (
	"encoding/binary"
	"image"
	"slices"

	"isc/internal/media/h264"
)

var h264Format = format{
	name:        "h264",
	payloadType: 96,
	newEncoder:  newH264Encoder,
	newDecoder:  newH264Decoder,
	isKey:       h264.IsKey,
	marksKey:    hasIDR,
	split:       splitH264,
	join:        joinH264,
}

type h264Encoder struct{ *h264.Encoder }

func newH264Encoder(size image.Point, rate Rate, _ bool) (Encoder, error) {
	e, err := h264.NewEncoder(size, h264.Rate(rate))
	if err != nil {
		return nil, err
	}
	return h264Encoder{e}, nil
}

func (e h264Encoder) SetRate(rate Rate) error { return e.Encoder.SetRate(h264.Rate(rate)) }

func (e h264Encoder) Encode(pic *image.YCbCr, o Options) ([]byte, error) {
	if err := o.check(0); err != nil {
		return nil, err
	}
	return e.Encoder.Encode(pic, o.Key)
}

func newH264Decoder() (Decoder, error) {
	d, err := h264.NewDecoder()
	if err != nil {
		return nil, err
	}
	return d, nil
}

// RFC 6184: a NAL unit has a packet to itself, shares a STAP-A (section 5.7), or
// is split into FU-A fragments (section 5.8).
const (
	typeMask  = 0x1f
	typeIDR   = 5
	typeSTAPA = 24
	typeFUA   = 28
	fuStart   = 0x80
	fuEnd     = 0x40
	fuHeader  = 2 // bytes
)

// splitH264 makes no STAP-A, which the first release cannot read.
func splitH264(frame []byte, maxPayload int) [][]byte {
	var payloads [][]byte
	for unit := range h264.Units(frame) {
		if len(unit) <= maxPayload {
			payloads = append(payloads, slices.Clone(unit))
			continue
		}
		parts := pieces(unit[1:], maxPayload-fuHeader)
		for i, part := range parts {
			header := []byte{unit[0]&^typeMask | typeFUA, unit[0] & typeMask}
			switch i {
			case 0:
				header[1] |= fuStart
			case len(parts) - 1:
				header[1] |= fuEnd
			}
			payloads = append(payloads, slices.Concat(header, part))
		}
	}
	return payloads
}

func joinH264(frame, payload []byte) ([]byte, bool) {
	switch payload[0] & typeMask {
	case typeFUA:
		if len(payload) < fuHeader {
			return nil, false
		}
		if payload[1]&fuStart != 0 {
			frame = append(append(frame, h264.StartCode...), payload[0]&^typeMask|payload[1]&typeMask)
		}
		return append(frame, payload[fuHeader:]...), len(frame) > 0
	case typeSTAPA:
		units := aggregated(payload)
		for _, unit := range units {
			frame = append(append(frame, h264.StartCode...), unit...)
		}
		return frame, len(units) > 0
	}
	return append(append(frame, h264.StartCode...), payload...), true
}

// aggregated returns the NAL units of a STAP-A, or none if it is malformed.
func aggregated(payload []byte) [][]byte {
	var units [][]byte
	for rest := payload[1:]; len(rest) > 0; {
		if len(rest) < 2 {
			return nil
		}
		size := int(binary.BigEndian.Uint16(rest))
		rest = rest[2:]
		if size == 0 || size > len(rest) {
			return nil
		}
		units, rest = append(units, rest[:size]), rest[size:]
	}
	return units
}

func hasIDR(payload []byte) bool {
	if len(payload) < 2 {
		return false
	}
	isIDR := func(unit []byte) bool { return unit[0]&typeMask == typeIDR }
	switch payload[0] & typeMask {
	case typeFUA:
		return isIDR(payload[1:])
	case typeSTAPA:
		return slices.ContainsFunc(aggregated(payload), isIDR)
	}
	return isIDR(payload)
}
