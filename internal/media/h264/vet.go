package h264

import (
	"fmt"

	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"

	"isc/internal/media/nal"
)

// The largest picture that is decoded is 1920x1088 or another shape of no
// greater area. A macroblock is 16 pixels square.
const (
	maxMacroblocks     = 120 * 68
	maxSideMacroblocks = 256
	maxReferences      = 16
)

// vet appends to dst the units of an untrusted stream that the decoder may
// see: slices and parameter sets, once their sizes have been checked.
func vet(dst, stream []byte) ([]byte, error) {
	for unit := range Units(stream) {
		switch nal.TypeOf(unit) {
		case avc.NALUTypeSPS:
			if err := checkSPS(unit); err != nil {
				return dst, err
			}
		case avc.NALUTypePPS, avc.NALUTypeIDR, avc.NALUTypeNonIDR:
		default:
			continue
		}
		dst = append(append(dst, StartCode...), unit...)
	}
	return dst, nil
}

func checkSPS(unit []byte) error {
	const baseline, main, high = 66, 77, 100
	var sps avc.SPS
	if err := sps.Unmarshal(unit); err != nil {
		return fmt.Errorf("h264: bad SPS: %w", err)
	}
	// Parsers disagree on where the size lies in the SPS of other profiles.
	if p := sps.ProfileIdc; p != baseline && p != main && p != high || !sps.FrameMbsOnlyFlag {
		return fmt.Errorf("h264: profile %d or interlacing is not supported", p)
	}
	// Memory follows the coded size, however much of it is cropped away.
	w, h := int64(sps.PicWidthInMbsMinus1)+1, int64(sps.PicHeightInMapUnitsMinus1)+1
	if max(w, h) > maxSideMacroblocks || w*h > maxMacroblocks || sps.MaxNumRefFrames > maxReferences {
		return fmt.Errorf("h264: %dx%d with %d references is too large", w*16, h*16, sps.MaxNumRefFrames)
	}
	return nil
}
