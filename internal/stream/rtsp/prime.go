package rtsp

import (
	"slices"

	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"

	"isc/internal/media/nal"
)

// A Primer readies pictures for a decoder that may start at any key picture.
// The zero value is ready, and learns its Params from the stream.
type Primer struct {
	Params

	started bool
}

// Prime marks a key picture and puts the Params before it. It reports whether
// there is anything to decode, which is never so before the first key picture.
func (p *Primer) Prime(pic Picture) (Picture, bool) {
	pic.Units = slices.DeleteFunc(pic.Units, func(unit []byte) bool { return nal.TypeOf(unit) == avc.NALUTypeAccessUnitDelimiter })
	for _, unit := range pic.Units {
		if kind := nal.TypeOf(unit); kind == avc.NALUTypeSPS {
			p.SPS = unit
		} else if kind == avc.NALUTypePPS {
			p.PPS = unit
		}
	}
	pic.Key = p.SPS != nil && p.PPS != nil && slices.ContainsFunc(pic.Units, nal.IsKey)
	if pic.Key {
		p.started = true
		if nal.TypeOf(pic.Units[0]) != avc.NALUTypeSPS {
			pic.Units = slices.Insert(pic.Units, 0, p.SPS, p.PPS)
		}
	}
	return pic, p.started && slices.ContainsFunc(pic.Units, nal.IsSlice)
}
