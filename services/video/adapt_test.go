package video

import (
	"image"
	"slices"
	"testing"
	"time"

	"isc/internal/media/codec"
	"isc/transport"
	"isc/transport/ripx"
)

func TestLadder(t *testing.T) {
	var l ladder
	now := time.Unix(1, 0)
	for _, c := range []struct {
		kbit   int
		screen bool
		size   image.Point
		fps    int
	}{
		{3000, false, image.Pt(1280, 720), 30},
		{250, false, image.Pt(640, 360), 30},
		{450, false, image.Pt(640, 360), 30}, // enough for the next size, but with no margin
		{31, false, image.Pt(320, 180), 20},
		{300, true, image.Pt(1280, 720), 8},
		{3000, false, image.Pt(1280, 720), 30},
	} {
		var size image.Point
		var fps int
		for range 300 {
			now = now.Add(tick)
			size, fps = l.choose(now, image.Pt(1280, 720), c.kbit*1000, tuningOf(codec.H264), c.screen)
		}
		if size != c.size || fps != c.fps {
			t.Errorf("%+v: got %v at %d", c, size, fps)
		}
	}
}

func TestPicturesWaitForTheSound(t *testing.T) {
	for lag, want := range map[time.Duration]time.Duration{0: 0, 150 * time.Millisecond: 150*time.Millisecond - lead, time.Hour: 0} {
		run(t, func(t *testing.T, r *rig) {
			var sent, shown []time.Time
			r.carry = func(b ripx.Batch) error { sent = append(sent, time.Now()); return r.deliver(b) }
			r.to.cfg.Sync = func(transport.Participant) (time.Duration, bool) { return lag, true }
			r.to.cfg.Show = func(transport.Participant, *image.YCbCr) { shown = append(shown, time.Now()) }
			r.film(30, tick)
			r.to.Close()
			last := len(shown) - 1
			if held := shown[last].Sub(sent[last]); (held-want).Abs() > time.Millisecond || !slices.IsSortedFunc(shown, time.Time.Compare) {
				t.Errorf("with sound %v late, pictures were held %v", lag, held)
			}
		})
	}
}
