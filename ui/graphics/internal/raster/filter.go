package raster

import (
	"encoding/binary"
	"math"
)

const unit = 256 // what the weights of an output sample add up to

// A filter resamples one axis: each output is a weighted sum of taps
// neighbouring inputs.
type filter struct {
	from, to int
	mirror   bool
	taps     int
	first    []int32  // each output's first input
	weights  []uint16 // taps for each output
}

func (f *filter) identity() bool { return f.from == f.to && !f.mirror }

func (f *filter) weightsOf(i int) []uint16 { return f.weights[i*f.taps:][:f.taps] }

// prepare weighs the inputs by how much of them a box around each output
// covers. A box that is never narrower than one input makes enlarging bilinear.
func (f *filter) prepare(from, to int, mirror bool) {
	if f.from == from && f.to == to && f.mirror == mirror {
		return
	}
	step := float64(from) / float64(to)
	box := max(step, 1)
	f.from, f.to, f.mirror, f.taps = from, to, mirror, int(math.Ceil(box))
	if from%to != 0 { // boxes straddle inputs
		f.taps = min(f.taps+1, from)
	}
	f.first, f.weights = resized(f.first, to), resized(f.weights, to*f.taps)
	for i := range to {
		left := min(max((float64(i)+0.5)*step-box/2, 0), float64(from)-box)
		first := min(int(left), from-f.taps)
		if mirror {
			i = to - 1 - i
		}
		f.first[i] = int32(first)
		var sum uint16 // rounding the running total keeps the whole exact
		for tap := range f.taps {
			covered := min(max((float64(first+tap+1)-left)/box, 0), 1)
			total := uint16(covered*unit + 0.5)
			f.weights[i*f.taps+tap], sum = total-sum, total
		}
	}
}

// apply resamples a row of spread pixels into RGBA.
func (f *filter) apply(out []byte, row []uint64) {
	weights, taps := f.weights, f.taps
	switch taps { // the usual counts are unrolled
	case 2:
		for i, first := range f.first {
			w := uint64(weights[2*i])
			binary.LittleEndian.PutUint32(out[4*i:4*i+4], gather(row[first]*w+row[first+1]*(unit-w)))
		}
	case 3:
		for i, first := range f.first {
			w, in := weights[3*i:3*i+3], row[first:int(first)+3]
			binary.LittleEndian.PutUint32(out[4*i:4*i+4], gather(in[0]*uint64(w[0])+in[1]*uint64(w[1])+in[2]*uint64(w[2])))
		}
	default:
		for i, first := range f.first {
			var sum uint64
			for tap, w := range weights[i*taps:][:taps] {
				sum += row[int(first)+tap] * uint64(w)
			}
			binary.LittleEndian.PutUint32(out[4*i:4*i+4], gather(sum))
		}
	}
}
