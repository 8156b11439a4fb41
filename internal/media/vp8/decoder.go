package vp8

// #include "shim.h"
import "C"

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"unsafe"
)

// The largest picture that is decoded is 1920x1088 or another shape of no
// greater area. A macroblock is 16 pixels square.
const (
	maxMacroblocks     = 120 * 68
	maxSideMacroblocks = 256
)

// A frame starts with a tag. A key frame's is followed by a start code, the
// width and the height (RFC 6386 section 9.1).
const (
	tagSize       = 3
	startCode     = "\x9d\x01\x2a"
	keyHeaderSize = 10
	interFrameBit = 1
	sideMask      = 1<<14 - 1
)

// IsKey reports whether a frame, or the start of one, needs no earlier frame.
func IsKey(frame []byte) bool {
	return len(frame) >= keyHeaderSize && frame[0]&interFrameBit == 0 && string(frame[tagSize:][:len(startCode)]) == startCode
}

// vet checks the size that a frame asks for. Only a key frame can change it.
func vet(frame []byte) error {
	if len(frame) > tagSize && frame[0]&interFrameBit != 0 {
		return nil
	}
	if !IsKey(frame) {
		return errors.New("vp8: bad frame header")
	}
	width := int(binary.LittleEndian.Uint16(frame[6:]) & sideMask)
	height := int(binary.LittleEndian.Uint16(frame[8:]) & sideMask)
	columns, rows := (width+15)/16, (height+15)/16
	if min(width, height) < 2 || max(columns, rows) > maxSideMacroblocks || columns*rows > maxMacroblocks {
		return fmt.Errorf("vp8: %dx%d is too large or too small", width, height)
	}
	return nil
}

// A Decoder decodes one untrusted stream. It is not safe for concurrent use.
type Decoder struct {
	codec *C.vpx_codec_ctx_t
	pic   image.YCbCr
}

// NewDecoder returns a decoder, which the caller must close.
func NewDecoder() (*Decoder, error) {
	codec := C.isc_vp8_decoder_open()
	if codec == nil {
		return nil, errors.New("libvpx cannot decode video; check that it was built with its VP8 decoder")
	}
	return &Decoder{codec: codec}, nil
}

// Decode decodes one picture, and crops its sides to be even. The result lies in
// the decoder's memory: it must not be changed, and is valid until the next
// Decode or Close. After an error the stream must go on from a key frame.
func (d *Decoder) Decode(frame []byte) (*image.YCbCr, error) {
	if err := vet(frame); err != nil {
		return nil, err
	}
	out := C.isc_vp8_decode(d.codec, (*C.uint8_t)(&frame[0]), C.int(len(frame)))
	if out == nil {
		return nil, errors.New("vp8: the frame is damaged or holds no picture")
	}
	width, height := int(out.d_w)&^1, int(out.d_h)&^1
	yStride, cStride := int(out.stride[0]), int(out.stride[1])
	luma, chroma := (height-1)*yStride+width, (height/2-1)*cStride+width/2
	d.pic = image.YCbCr{
		Y:              unsafe.Slice((*byte)(out.planes[0]), luma),
		Cb:             unsafe.Slice((*byte)(out.planes[1]), chroma),
		Cr:             unsafe.Slice((*byte)(out.planes[2]), chroma),
		YStride:        yStride,
		CStride:        cStride,
		SubsampleRatio: image.YCbCrSubsampleRatio420,
		Rect:           image.Rect(0, 0, width, height),
	}
	return &d.pic, nil
}

// Close frees the decoder, which must not be used again.
func (d *Decoder) Close() {
	C.isc_vp8_decoder_close(d.codec)
	d.codec = nil
}
