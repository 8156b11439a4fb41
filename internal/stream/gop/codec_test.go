package gop_test

import (
	"image"
	"testing"

	"github.com/pion/rtp"

	"isc/internal/media/codec"
	"isc/internal/media/picture"
	"isc/internal/stream/gop"
)

func TestKeyFramesOfEachCodecAreFoundBehindExtensions(t *testing.T) {
	pic := picture.New(image.Pt(64, 64))
	for _, c := range codec.All() {
		encoder, err := c.NewEncoder(pic.Rect.Size(), codec.Rate{Bits: 100_000, Frames: 30}, false)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(encoder.Close)
		for _, key := range []bool{true, false, true} {
			frame, err := encoder.Encode(pic, codec.Options{Key: key})
			if err != nil {
				t.Fatal(err)
			}
			var packets [][]byte
			for _, payload := range c.Split(frame, 32) {
				p := rtp.Packet{Header: rtp.Header{Version: 2, Marker: true, PayloadType: c.PayloadType()}, Payload: payload}
				if err := p.SetExtension(1, []byte("extra")); err != nil {
					t.Fatal(err)
				}
				raw, err := p.Marshal()
				if err != nil {
					t.Fatal(err)
				}
				packets = append(packets, raw)
			}
			if unit, ok := gop.NewUnit(packets); !ok || unit.Key != key {
				t.Errorf("%v: a frame whose key is %v became %+v", c, key, unit)
			}
		}
	}
}
