// Package h264 encodes and decodes H.264 with the system's openh264, adding no
// frames of delay. Streams are in Annex B form, one picture at a time.
package h264

import (
	"bytes"
	"iter"

	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"

	"isc/internal/media/nal"
)

// StartCode precedes each NAL unit of a stream.
const StartCode = "\x00\x00\x01"

// Units yields the NAL units of a stream, without their start codes.
func Units(stream []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		_, rest, more := bytes.Cut(stream, []byte(StartCode))
		for more {
			var unit []byte
			unit, rest, more = bytes.Cut(rest, []byte(StartCode))
			unit = bytes.TrimRight(unit, "\x00")
			if len(unit) > 0 && !yield(unit) {
				return
			}
		}
	}
}

// IsKey reports whether a picture is an IDR, which needs no earlier one.
func IsKey(stream []byte) bool {
	for unit := range Units(stream) {
		if nal.TypeOf(unit) == avc.NALUTypeIDR {
			return true
		}
	}
	return false
}
