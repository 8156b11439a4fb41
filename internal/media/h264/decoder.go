package h264

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"image"
	"unsafe"
)

// A Decoder decodes one untrusted stream. It is not safe for concurrent use.
type Decoder struct {
	codec  *C.ISVCDecoder
	vetted []byte
	pic    image.YCbCr
}

// NewDecoder returns a decoder, which the caller must close.
func NewDecoder() (*Decoder, error) {
	codec := C.isc_decoder_open()
	if codec == nil {
		return nil, errors.New("openh264 cannot decode video; check that the real library is installed, not a stub")
	}
	return &Decoder{codec: codec}, nil
}

// Decode decodes one picture. The result lies in the decoder's memory: it must
// not be changed, and is valid until the next Decode or Close. After an error
// the stream must go on from a key frame.
func (d *Decoder) Decode(stream []byte) (*image.YCbCr, error) {
	var err error
	d.vetted, err = vet(d.vetted[:0], stream)
	if err != nil {
		return nil, err
	}
	if len(d.vetted) == 0 {
		return nil, errors.New("h264: nothing to decode")
	}
	out := C.isc_decode(d.codec, (*C.uint8_t)(&d.vetted[0]), C.int(len(d.vetted)))
	if out.y == nil || out.width <= 0 || out.height <= 0 {
		return nil, fmt.Errorf("h264: no picture, decoder state %#x", out.state)
	}
	luma, chroma := (out.height-1)*out.ystride+out.width, (out.height/2-1)*out.cstride+out.width/2
	d.pic = image.YCbCr{
		Y:              unsafe.Slice((*byte)(out.y), luma),
		Cb:             unsafe.Slice((*byte)(out.cb), chroma),
		Cr:             unsafe.Slice((*byte)(out.cr), chroma),
		YStride:        int(out.ystride),
		CStride:        int(out.cstride),
		SubsampleRatio: image.YCbCrSubsampleRatio420,
		Rect:           image.Rect(0, 0, int(out.width), int(out.height)),
	}
	return &d.pic, nil
}

// Close frees the decoder, which must not be used again.
func (d *Decoder) Close() {
	C.isc_decoder_close(d.codec)
	d.codec = nil
}
