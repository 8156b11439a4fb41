package video

import (
	"slices"

	"isc/internal/media/codec"
)

// longTermFeature means that a viewer follows references to long-term slots, across pictures that it missed.
const longTermFeature = "video-slots"

// Features returns the names that this side should list in its hello: the codecs
// that work on this machine, and the ways in which it can recover from loss.
func Features() []string {
	var names []string
	for _, c := range codec.Working() {
		names = append(names, c.Name())
	}
	return append(names, longTermFeature)
}

// SetPeerFeatures takes the [Features] that every viewer lists, and ignores other
// names. Until it is called, or without a codec in common, pictures are sent as H.264.
func (s *Service) SetPeerFeatures(common []string) {
	s.sender.agreed.Store(&agreement{
		codecs:   slices.DeleteFunc(codec.Working(), func(c codec.Codec) bool { return !slices.Contains(common, c.Name()) }),
		longTerm: slices.Contains(common, longTermFeature),
	})
}

// An agreement is what both this side and all its viewers can do.
type agreement struct {
	codecs   []codec.Codec
	longTerm bool
}
