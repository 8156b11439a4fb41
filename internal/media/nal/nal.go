// Package nal tells the kinds of H.264 NAL unit apart, without needing a codec.
package nal

import avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"

// TypeOf returns the type of a NAL unit, which must not be empty.
func TypeOf(unit []byte) avc.NALUType { return avc.NALUType(unit[0] & 0x1f) }

// IsSlice reports whether a NAL unit holds part of a picture.
func IsSlice(unit []byte) bool {
	return TypeOf(unit) >= avc.NALUTypeNonIDR && TypeOf(unit) <= avc.NALUTypeIDR
}

// IsKey reports whether decoding can start at the picture that holds a NAL unit:
// an IDR slice, or the SEI message that stands in for one in a stream with open
// groups or gradual refresh (H.264 section D.2.8).
func IsKey(unit []byte) bool {
	const recoveryPoint = 6
	return TypeOf(unit) == avc.NALUTypeIDR || TypeOf(unit) == avc.NALUTypeSEI && len(unit) > 1 && unit[1] == recoveryPoint
}
