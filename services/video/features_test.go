package video

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"

	"github.com/pion/rtp"

	"isc/internal/media/codec"
	"isc/transport/ripx"
)

func TestCodecFollowsTheViewers(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		extended := false
		r.carry = func(b ripx.Batch) error {
			extended = extended || b.Packets[0][0]&0x10 != 0
			return r.deliver(b)
		}
		for _, c := range []struct {
			features []string
			codec    string
			extended bool
		}{
			{nil, "h264", false},
			{[]string{"h264", "vp8", longTermFeature, "unknown"}, "vp8", true},
			{[]string{"vp8"}, "vp8", false},
			{[]string{"h264", longTermFeature}, "h264", false},
		} {
			extended = false
			r.from.SetPeerFeatures(c.features)
			r.film(3, tick)
			if sent, shown := r.from.Stats().Codec, r.to.Stats().Codec; sent != c.codec || shown != c.codec || extended != c.extended {
				t.Errorf("%+v: sent %s, showed %s, extended %v", c, sent, shown, extended)
			}
		}
		if len(r.shown) != r.filmed {
			t.Errorf("showed %v", r.shown)
		}
	})
}

func TestLossNeedsAKeyFrameOnlyWithoutSlots(t *testing.T) {
	for keys, features := range map[int][]string{1: Features(), 2: {"vp8"}} {
		run(t, func(t *testing.T, r *rig) {
			r.from.SetPeerFeatures(features)
			r.carry = func(b ripx.Batch) error {
				if r.filmed != 5 {
					return r.deliver(b)
				}
				b.Done(ripx.Failed)
				return nil
			}
			r.film(9, tick)
			if got := r.from.Stats().KeyFrames; got != keys || !slices.Equal(r.shown, []int{0, 1, 2, 3, 4, 6, 7, 8}) {
				t.Errorf("%v: showed %v with %d key frames", features, r.shown, got)
			}
		})
	}
}

func TestViewerBeyondAForwarderGetsAKeyFrame(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		r.from.SetPeerFeatures(Features())
		r.carry = func(b ripx.Batch) error {
			if r.filmed != 5 {
				return r.deliver(b)
			}
			b.Done(ripx.Whole)
			return nil
		}
		r.film(20, tick)
		if keys := r.from.Stats().KeyFrames; keys != 2 || slices.Contains(r.shown, 6) || !slices.Contains(r.shown, 19) {
			t.Errorf("showed %v with %d key frames", r.shown, keys)
		}
	})
}

func TestSlotExtensionSample(t *testing.T) {
	sample, _ := hex.DecodeString("90e1000900000000" + "00000000" + "bede0001" + "12210007" + "10" + "310000")
	d, stream := dependency{refer: 2, reference: 7, keep: 1}, []byte{0x31, 0, 0}
	if got := packetize(rtp.Header{SequenceNumber: 9}, codec.VP8, stream, d, maxPayload); !bytes.Equal(got[0], sample) {
		t.Errorf("sent %x", got)
	}
	if f, _ := reassemble([][]byte{sample}); f.dependency != d || !bytes.Equal(f.stream, stream) {
		t.Errorf("read %+v", f)
	}
	sample[17] = 0x31
	if f, _ := reassemble([][]byte{sample}); f.stream != nil {
		t.Errorf("took a slot that does not exist: %+v", f)
	}
}
