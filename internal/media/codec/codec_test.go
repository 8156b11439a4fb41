package codec

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pion/rtp"
	"github.com/pion/rtp/codecs"
)

func TestNamesAndPayloadTypesAreFixed(t *testing.T) {
	for c, want := range map[Codec]format{H264: {name: "h264", payloadType: 96}, VP8: {name: "vp8", payloadType: 97}} {
		named, known := ByName(want.name)
		typed, alsoKnown := ByPayloadType(want.payloadType)
		if named != c || typed != c || !known || !alsoKnown {
			t.Errorf("%v is found as %v and %v", c, named, typed)
		}
	}
	if _, ok := ByName("av1"); ok {
		t.Error("an unknown codec was found")
	}
}

func TestBest(t *testing.T) {
	got := []Codec{
		Best(All(), 1, testSize, false), Best(All(), 1, testSize, true),
		Best([]Codec{VP8}, 1, testSize, true), Best(nil, 1, testSize, false),
	}
	if !slices.Equal(got, []Codec{VP8, H264, VP8, H264}) {
		t.Error(got)
	}
}

func TestPayloadsAgreeWithPion(t *testing.T) {
	for c, pion := range map[Codec]struct {
		rtp.Payloader
		rtp.Depacketizer
	}{
		H264: {&codecs.H264Payloader{}, &codecs.H264Packet{}},
		VP8:  {&codecs.VP8Payloader{EnablePictureID: true}, &codecs.VP8Packet{}},
	} {
		encoder, direct := open(t, c, false)
		_, fromPion := open(t, c, false)
		_, toPion := open(t, c, false)
		for n, limit := range []int{100, 32, 1200, 333} {
			frame := encode(t, encoder, scene(n), testRate, Options{})
			ours, theirs := c.Split(frame, limit), pion.Payload(uint16(limit), frame)
			var unpacked []byte
			for _, payload := range ours {
				part, err := pion.Unmarshal(payload)
				if err != nil || len(payload) > limit {
					t.Fatalf("%v: %d bytes of %d: %v", c, len(payload), limit, err)
				}
				unpacked = append(unpacked, part...)
			}
			joined, _ := c.Join(theirs)
			want := decode(t, direct, frame)
			if !bytes.Equal(decode(t, fromPion, joined), want) || !bytes.Equal(decode(t, toPion, unpacked), want) {
				t.Errorf("%v: frame %d changed on the way", c, n)
			}
			if slices.ContainsFunc(ours, c.MarksKey) != (n == 0) || slices.ContainsFunc(theirs, c.MarksKey) != (n == 0) {
				t.Errorf("%v: frame %d is wrongly marked", c, n)
			}
			if _, ok := c.Join(slices.Insert(ours, 1, nil)); ok {
				t.Errorf("%v: a frame with a hole was joined", c)
			}
		}
	}
}

func FuzzJoin(f *testing.F) {
	f.Add([]byte("\x18\x00\x01\x67\x00\x02\x65a"), []byte("\x7c\x85abc"))
	f.Add([]byte("\x90\x80\x81\x01abc"), []byte("\x00def"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		for _, c := range All() {
			c.MarksKey(first)
			frame, ok := c.Join([][]byte{first, second})
			if ok && (len(frame) == 0 || len(frame) > 2*(len(first)+len(second))+6) {
				t.Fatalf("%v: a frame of %d bytes", c, len(frame))
			}
			if again, _ := c.Join(c.Split(frame, 32)); c == VP8 && !bytes.Equal(again, frame) {
				t.Fatal("the frame changed on the way")
			}
		}
	})
}
