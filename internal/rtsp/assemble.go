package rtsp

import (
	"slices"

	"github.com/bluenviron/gortsplib/v5/pkg/format/rtph264"
	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/pion/rtp"
)

// A Picture is one H.264 access unit.
type Picture struct {
	Units     [][]byte // NAL units; a key picture's begin with the SPS and PPS
	Timestamp uint32   // 90 kHz
	Key       bool     // decoding can start here
}

// An Assembler joins RTP packets into pictures, from the first key picture on.
// The zero value is ready, and learns its Params from the stream.
type Assembler struct {
	Params

	decoder   *rtph264.Decoder
	timestamp uint32 // of the picture in hand
	open      bool   // there is a picture in hand
	started   bool
}

// Add takes the next packet, whose payload it keeps, and returns a picture if
// that completes one.
func (a *Assembler) Add(p *rtp.Packet) (Picture, bool) {
	if a.decoder == nil {
		a.decoder = &rtph264.Decoder{PacketizationMode: 1}
		_ = a.decoder.Init() // fails only for another mode
	}
	// From a camera that sets no marker, it is the next picture that ends this one.
	pic := Picture{Timestamp: p.Timestamp}
	if a.open {
		pic.Timestamp = a.timestamp
	}
	a.timestamp, a.open = p.Timestamp, !p.Marker || pic.Timestamp != p.Timestamp
	units, err := a.decoder.Decode(p)
	if err != nil {
		return Picture{}, false
	}
	hasSlice := false
	for _, unit := range units {
		if len(unit) == 0 {
			continue
		}
		switch kind := avc.NALUType(unit[0] & 0x1f); kind {
		case avc.NALUTypeSPS:
			a.SPS = unit
		case avc.NALUTypePPS:
			a.PPS = unit
		case avc.NALUTypeAccessUnitDelimiter:
			continue
		default:
			hasSlice = hasSlice || kind <= avc.NALUTypeIDR
			pic.Key = pic.Key || kind == avc.NALUTypeIDR || isRecoveryPoint(unit)
		}
		pic.Units = append(pic.Units, unit)
	}
	if pic.Key = pic.Key && a.SPS != nil && a.PPS != nil; pic.Key {
		a.started = true
		if avc.NALUType(pic.Units[0][0]&0x1f) != avc.NALUTypeSPS {
			pic.Units = slices.Insert(pic.Units, 0, a.SPS, a.PPS)
		}
	}
	return pic, a.started && hasSlice
}

// isRecoveryPoint spots the SEI message that stands in for an IDR picture in a
// stream with open groups or gradual refresh (H.264 section D.2.8).
func isRecoveryPoint(unit []byte) bool {
	const recoveryPoint = 6
	return len(unit) > 1 && avc.NALUType(unit[0]&0x1f) == avc.NALUTypeSEI && unit[1] == recoveryPoint
}
