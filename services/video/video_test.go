package video

import (
	"errors"
	"image"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"isc/internal/media/picture"
	"isc/transport"
	"isc/transport/ripx"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig joins a sending and a receiving service by a link that a test steers.
type rig struct {
	t        *testing.T
	from, to *Service
	rate     int
	carry    func(ripx.Batch) error
	losePLIs int
	filmed   int
	bytes    int
	shown    []int // frame numbers
}

func (r *rig) Path() transport.Path { return transport.Path{RTT: 20 * time.Millisecond, Rate: r.rate} }

func (r *rig) Send(to transport.Participant, packets ...[]byte) {
	if to == transport.Everyone {
		r.to.Receive(0, packets[0])
	} else if r.losePLIs--; r.losePLIs < 0 {
		r.from.Receive(1, packets[0])
	}
}

func (r *rig) SendBatch(_ transport.Participant, b ripx.Batch) error {
	r.bytes += len(slices.Concat(b.Packets...))
	return r.carry(b)
}

func (r *rig) deliver(b ripx.Batch) error {
	r.to.ReceiveBatch(0, b.Packets)
	b.Done(ripx.Whole)
	return nil
}

// film captures frames whose top rows show their number in binary.
func (r *rig) film(frames int, interval time.Duration) {
	for range frames {
		pic, noise := picture.New(image.Pt(320, 180)), rand.New(rand.NewPCG(uint64(r.filmed), 1))
		for i := range pic.Y {
			if pic.Y[i] = byte(16 + 200*(r.filmed>>(i%320/32)&1)); i >= 320*48 {
				pic.Y[i] = byte(100 + noise.IntN(40))
			}
		}
		if err := r.from.Capture(pic, time.Now()); err != nil {
			r.t.Fatal(err)
		}
		r.filmed++
		time.Sleep(interval)
		synctest.Wait()
	}
}

const tick = time.Second / 30

func run(t *testing.T, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, rate: 5_000_000}
		r.carry = r.deliver
		r.from = New(r, Config{})
		r.to = New(r, Config{Show: func(_ transport.Participant, pic *image.YCbCr) {
			number := 0
			for bit := range 10 {
				number |= int(pic.Y[pic.Rect.Dx()*bit/10+pic.Rect.Dx()/20]>>7) << bit
			}
			r.shown = append(r.shown, number)
		}})
		defer r.from.Close()
		defer r.to.Close()
		test(t, r)
	})
}

func TestRecovery(t *testing.T) {
	for name, c := range map[string]struct {
		fate     func(*rig, ripx.Batch) error // of frame 5
		losePLIs int
		resumes  int // the first frame from 5 on that is shown
		keys     int
	}{
		"on time": {fate: (*rig).deliver, resumes: 5, keys: 1},
		"overtaken": {resumes: 5, keys: 1, fate: func(r *rig, b ripx.Batch) error {
			time.AfterFunc(4*tick+tick/2, func() { _ = r.deliver(b) })
			return nil
		}},
		"refused": {resumes: 6, keys: 2, fate: func(*rig, ripx.Batch) error { return errors.New("full") }},
		"failed": {resumes: 6, keys: 2, fate: func(_ *rig, b ripx.Batch) error {
			b.Done(ripx.Failed)
			return nil
		}},
		"partial": {resumes: 6, keys: 2, fate: func(r *rig, b ripx.Batch) error {
			r.to.ReceiveBatch(0, append([][]byte{nil}, b.Packets[1:]...))
			b.Done(ripx.Partial)
			return nil
		}},
		"lost beyond a forwarder, and so are two PLIs": {losePLIs: 2, resumes: 25, keys: 2, fate: func(_ *rig, b ripx.Batch) error {
			b.Done(ripx.Whole)
			return nil
		}},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(t *testing.T, r *rig) {
				r.losePLIs = c.losePLIs
				r.carry = func(b ripx.Batch) error {
					if r.filmed == 5 {
						return c.fate(r, b)
					}
					return r.deliver(b)
				}
				r.film(30, tick)
				var want []int
				for n := range 30 {
					if n < 5 || n >= c.resumes {
						want = append(want, n)
					}
				}
				if keys := r.from.Stats().KeyFrames; !slices.Equal(r.shown, want) || keys != c.keys {
					t.Errorf("showed %v with %d key frames, want %v with %d", r.shown, keys, want, c.keys)
				}
			})
		})
	}
}

func TestJoiningInMidStream(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		r.film(5, tick)
		r.to.Leave(0)
		r.film(3, tick)
		if want := []int{0, 1, 2, 3, 4, 6, 7}; !slices.Equal(r.shown, want) {
			t.Errorf("showed %v, want %v", r.shown, want)
		}
	})
}

func TestSizeFollowsTheRequest(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		for _, c := range [][2]image.Point{{{160, 160}, {160, 90}}, {{9999, 9999}, {320, 180}}, {{1, 1}, {16, 16}}} {
			r.from.SetSize(c[0])
			r.film(1, tick)
			if got := r.to.Stats().Size; got != c[1] {
				t.Errorf("box %v gave %v", c[0], got)
			}
		}
		r.from.SetSize(image.Point{})
		r.film(3, tick)
		if len(r.shown) != 3 {
			t.Errorf("with an empty box it showed %v", r.shown)
		}
	})
}

func TestSlowLinkIsNotOverrun(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		r.rate = 150_000
		r.film(120, tick)
		if rate := r.bytes * 8 / 4; rate > r.rate*11/10 || rate < r.rate/2 || r.from.Stats().KeyFrames != 1 {
			t.Errorf("sent %d bit/s: %+v", rate, r.from.Stats())
		}
	})
}

func TestStalledLinkDropsBeforeEncoding(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		var held []ripx.Batch
		r.rate, r.carry = 400_000, func(b ripx.Batch) error { held = append(held, b); return nil }
		r.film(30, tick)
		for _, b := range held {
			_ = r.deliver(b)
		}
		r.carry = r.deliver
		r.film(1, tick)
		if stats := r.from.Stats(); len(held) > 12 || stats.KeyFrames != 1 || len(r.shown) != len(held)+1 {
			t.Errorf("%d queued, %d shown: %+v", len(held), len(r.shown), stats)
		}
	})
}

func TestFastCameraIsThinned(t *testing.T) {
	run(t, func(t *testing.T, r *rig) {
		r.film(120, tick/2)
		if rate := r.to.Stats().FrameRate; rate < 29 || rate > 32 {
			t.Errorf("showed %v a second", rate)
		}
	})
}
