package codec

import (
	"fmt"
	"image"
)

// MinSide is the least width and height that can be encoded, in pixels.
const MinSide = 16

// A Rate is what an encoder aims at. A frame's budget is Bits / Frames.
type Rate struct {
	Bits   int // bit/s
	Frames int // frames/s
}

func (r Rate) check() error {
	if min(r.Bits, r.Frames) < 1 {
		return fmt.Errorf("cannot encode video at %d bit/s and %d frames/s", r.Bits, r.Frames)
	}
	return nil
}

// A Slot is a picture that encoder and decoder keep for as long as the caller
// likes. Slots run from 1 to Codec.Slots, and 0 means none.
type Slot int

// Options say how to encode one frame. With none, the frame depends on the one
// before it and on no slot.
type Options struct {
	// Key asks for a frame that needs no other. It fills every slot. An encoder's first frame is always one.
	Key bool
	// Refer makes the frame depend on that slot alone, whatever was lost since it was filled.
	Refer Slot
	// Keep stores the frame in that slot.
	Keep Slot
}

func (o Options) check(slots int) error {
	if min(o.Refer, o.Keep) < 0 || int(max(o.Refer, o.Keep)) > slots {
		return fmt.Errorf("cannot encode with %+v: the codec has %d slots", o, slots)
	}
	return nil
}

// An Encoder gives one frame for each picture, at once, and key frames only on
// request. It is not safe for concurrent use.
type Encoder interface {
	// Size returns the size of the pictures that Encode takes.
	Size() image.Point
	// SetRate changes the rate from the next frame on. It is cheap enough to call for each.
	SetRate(Rate) error
	// Encode compresses a 4:2:0 picture. The result is valid until the next Encode or Close.
	Encode(pic *image.YCbCr, o Options) ([]byte, error)
	Close()
}

// A Decoder decodes one untrusted stream, of pictures no larger in area than
// 1920x1088. It is not safe for concurrent use.
type Decoder interface {
	// Decode returns a picture that must not be changed, and is valid until the next
	// Decode or Close. It may not notice that a frame's reference was lost. After an
	// error the stream must go on from a key frame.
	Decode(frame []byte) (*image.YCbCr, error)
	Close()
}

// NewEncoder returns an encoder for pictures of one size, whose sides must be
// even, from a screen or a camera. The caller must close it.
func (c Codec) NewEncoder(size image.Point, rate Rate, screen bool) (Encoder, error) {
	if min(size.X, size.Y) < MinSide || (size.X|size.Y)&1 != 0 {
		return nil, fmt.Errorf("cannot encode %dx%d video; each side must be even and at least %d", size.X, size.Y, MinSide)
	}
	if err := rate.check(); err != nil {
		return nil, err
	}
	return formats[c].newEncoder(size, rate, screen)
}

// NewDecoder returns a decoder, which the caller must close.
func (c Codec) NewDecoder() (Decoder, error) { return formats[c].newDecoder() }
