package video

import (
	"image"

	"isc/internal/media/codec"
	"isc/internal/media/picture"
)

// A format is what cannot change without a new encoder, and so a key frame.
type format struct {
	codec    codec.Codec
	size     image.Point
	screen   bool
	longTerm bool // Pictures may use long-term slots.
}

// An encoder scales and compresses pictures, in whichever format it is asked for.
type encoder struct {
	format format
	codec  codec.Encoder // It is nil until the first picture, and after an error.
	scaler picture.Scaler
	scaled *image.YCbCr
}

// encode returns a compressed picture that is valid until the next call. After a
// change of format or an error it is a key frame, whatever d says.
func (e *encoder) encode(pic *image.YCbCr, f format, rate codec.Rate, d dependency) (stream []byte, err error) {
	if e.codec != nil && e.format == f {
		err = e.codec.SetRate(rate)
	} else {
		e.close()
		e.format, d = f, dependency{key: true}
		e.codec, err = f.codec.NewEncoder(f.size, rate, f.screen)
	}
	if err != nil {
		return nil, err
	}
	if pic.Rect.Size() != f.size || pic.SubsampleRatio != image.YCbCrSubsampleRatio420 {
		e.scaled = picture.Reuse(e.scaled, f.size)
		e.scaler.Scale(e.scaled, pic)
		pic = e.scaled
	}
	stream, err = e.codec.Encode(pic, codec.Options{Key: d.key, Refer: codec.Slot(d.refer), Keep: codec.Slot(d.keep)})
	if err != nil {
		e.close()
	}
	return stream, err
}

func (e *encoder) close() {
	if e.codec != nil {
		e.codec.Close()
		e.codec = nil
	}
}
