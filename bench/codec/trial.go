//go:build linux

package main

import (
	"fmt"
	"image"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"isc/internal/media/codec"
)

// warmUp is how many frames are left out of the figures while rate control settles.
const warmUp = fps

// A trial is what became of each frame of a clip.
type trial struct {
	sizes          []float64 // bits
	psnrs          []float64 // dB
	encode, decode time.Duration
}

func (t trial) summary(bits int) string {
	budget, sent := float64(bits)/fps, 0.0
	sizes, psnrs := slices.Sorted(slices.Values(t.sizes[warmUp:])), slices.Sorted(slices.Values(t.psnrs[warmUp:]))
	for _, size := range sizes {
		sent += size
	}
	at := func(sorted []float64, percent int) float64 { return sorted[(len(sorted)-1)*percent/100] }
	each := func(d time.Duration) float64 { return d.Seconds() * 1000 / float64(len(t.sizes)) }
	return fmt.Sprintf("%.0f | %.1f | %.1f | %.2f | %.1f | %.1f | %.1f | %.1f",
		sent/float64(len(sizes))*fps/1000, at(psnrs, 50), at(psnrs, 1),
		at(sizes, 95)/budget, at(sizes, 100)/budget, t.sizes[0]/budget, each(t.encode), each(t.decode))
}

// psnr compares luma, in dB.
func psnr(truth, got *image.YCbCr) float64 {
	size, sum := truth.Rect.Size(), 0
	for y := range size.Y {
		for x, level := range truth.Y[y*truth.YStride:][:size.X] {
			d := int(level) - int(got.Y[y*got.YStride+x])
			sum += d * d
		}
	}
	return 10 * math.Log10(255*255/max(float64(sum)/float64(size.X*size.Y), 0.01))
}

// builtIn measures a codec as calls use it. With swing, the rate is cut to a quarter
// in every other second, and the sizes of those frames count four times.
func builtIn(format codec.Codec, swing bool) func(clip, int) (trial, error) {
	return func(c clip, bits int) (t trial, _ error) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		encoder, err := format.NewEncoder(c.size, codec.Rate{Bits: bits, Frames: fps}, c.name == screen)
		if err != nil {
			return t, err
		}
		defer encoder.Close()
		decoder, err := format.NewDecoder()
		if err != nil {
			return t, err
		}
		defer decoder.Close()
		for n, pic := range c.pictures {
			cut := 1
			if swing && n/fps%2 == 1 {
				cut = 4
			}
			began := threadTime()
			if err := encoder.SetRate(codec.Rate{Bits: bits / cut, Frames: fps}); err != nil {
				return t, err
			}
			frame, err := encoder.Encode(pic, codec.Options{})
			if err != nil {
				return t, err
			}
			encoded := threadTime()
			got, err := decoder.Decode(frame)
			if err != nil {
				return t, err
			}
			t.encode += encoded - began
			t.decode += threadTime() - encoded
			t.sizes = append(t.sizes, float64(8*len(frame)*cut))
			t.psnrs = append(t.psnrs, psnr(pic, got))
		}
		return t, nil
	}
}

// threadTime returns the CPU time that this thread has used.
func threadTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Linux always has this clock.
	return time.Duration(now.Nano())
}
