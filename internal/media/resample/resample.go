// Package resample works out the weights with which one axis of a picture is
// scaled: an average of areas to shrink, and linear interpolation to enlarge.
//
// It is used in place of x/image/draw, which cannot write YCbCr and is slower
// even with an interpolation that skips pixels when it shrinks. BenchmarkScale
// in package picture compares the two.
package resample

import (
	"math"
	"slices"
)

// Unit is what the weights of an output add up to. A byte times it fits in 16 bits.
const Unit = 256

// A Filter makes each output a weighted sum of Taps neighbouring inputs. The
// zero value is ready for Prepare.
type Filter struct {
	Taps    int
	First   []int32  // First holds each output's first input.
	Weights []uint16 // Weights holds Taps weights for each output.

	from, to int
	mirror   bool
}

// Identity reports whether the outputs are the inputs.
func (f *Filter) Identity() bool { return f.from == f.to && !f.mirror }

// WeightsOf returns the weights of output i.
func (f *Filter) WeightsOf(i int) []uint16 { return f.Weights[i*f.Taps:][:f.Taps] }

// Prepare sets f to make so many outputs from so many inputs, in reverse order
// if mirror is set. It costs nothing if f does that already.
//
// Inputs are weighed by how much of them a box around each output covers. A box
// that is never narrower than one input makes enlarging linear.
func (f *Filter) Prepare(from, to int, mirror bool) {
	if f.from == from && f.to == to && f.mirror == mirror {
		return
	}
	step := float64(from) / float64(to)
	box := max(step, 1)
	f.from, f.to, f.mirror, f.Taps = from, to, mirror, int(math.Ceil(box))
	if from%to != 0 { // Boxes straddle inputs.
		f.Taps = min(f.Taps+1, from)
	}
	f.First, f.Weights = slices.Grow(f.First[:0], to)[:to], slices.Grow(f.Weights[:0], to*f.Taps)[:to*f.Taps]
	for i := range to {
		left := min(max((float64(i)+0.5)*step-box/2, 0), float64(from)-box)
		first := min(int(left), from-f.Taps)
		if mirror {
			i = to - 1 - i
		}
		f.First[i] = int32(first)
		var sum uint16 // Rounding the running total keeps the whole exact.
		for tap := range f.Taps {
			covered := min(max((float64(first+tap+1)-left)/box, 0), 1)
			total := uint16(covered*Unit + 0.5)
			f.Weights[i*f.Taps+tap], sum = total-sum, total
		}
	}
}
