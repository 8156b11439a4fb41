package codec

import (
	"errors"
	"image"
	"slices"
	"sync"
)

var working = sync.OnceValue(func() []Codec {
	return slices.DeleteFunc(All(), func(c Codec) bool { return c.Check() != nil })
})

// Working returns the codecs that pass Check on this machine, best first.
func Working() []Codec { return slices.Clone(working()) }

// Check encodes and decodes a small picture. That a library links proves
// nothing: Fedora ships an openh264 whose functions are empty.
func (c Codec) Check() error {
	const side, tolerance = 32, 16 // pixels, and levels of brightness
	pic := image.NewYCbCr(image.Rect(0, 0, side, side), image.YCbCrSubsampleRatio420)
	for i := range pic.Y {
		pic.Y[i] = byte(64 + 4*(i%side))
	}
	encoder, err := c.NewEncoder(pic.Rect.Size(), Rate{Bits: 200_000, Frames: 30}, false)
	if err != nil {
		return err
	}
	defer encoder.Close()
	frame, err := encoder.Encode(pic, Options{Key: true})
	if err != nil {
		return err
	}
	decoder, err := c.NewDecoder()
	if err != nil {
		return err
	}
	defer decoder.Close()
	got, err := decoder.Decode(frame)
	if err != nil {
		return err
	}
	if got.Rect != pic.Rect {
		return errors.New("the picture comes back in another size")
	}
	for i, want := range pic.Y {
		have := got.Y[got.YOffset(i%side, i/side)]
		if max(have, want)-min(have, want) > tolerance {
			return errors.New("the picture comes back garbled")
		}
	}
	return nil
}
