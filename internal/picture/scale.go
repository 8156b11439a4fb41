package picture

import (
	"encoding/binary"
	"image"
	"math"
	"slices"
)

// A Scaler resizes pictures: by area average when shrinking, bilinearly when
// enlarging. It keeps its tables from one picture to the next. The zero value
// is ready; it is not safe for concurrent use.
type Scaler struct {
	across, down [2]filter // for luma and for chroma
	line         []byte
}

// Scale stretches src over dst. Either may have any chroma subsampling.
func (s *Scaler) Scale(dst, src *image.YCbCr) {
	if dst.Rect.Empty() || src.Rect.Empty() {
		return
	}
	to := planes(dst)
	for i, from := range planes(src) {
		s.scalePlane(to[i], from, &s.across[min(i, 1)], &s.down[min(i, 1)])
	}
}

// Letterbox centres src in dst, keeping its shape, between black bars.
func (s *Scaler) Letterbox(dst, src *image.YCbCr) {
	box := dst.Rect.Size()
	size := Fit(src.Rect.Size(), box)
	if size != box && src.Rect.Size() != box {
		blacken(dst)
		corner := box.Sub(size).Div(4).Mul(2) // even, to keep chroma aligned
		dst = dst.SubImage(image.Rectangle{Min: corner, Max: corner.Add(size)}).(*image.YCbCr)
	}
	s.Scale(dst, src)
}

func (s *Scaler) scalePlane(dst, src plane, across, down *filter) {
	if dst.w == src.w && dst.h == src.h {
		copyPlane(dst, src)
		return
	}
	across.prepare(src.w, dst.w)
	down.prepare(src.h, dst.h)
	s.line = slices.Grow(s.line[:0], src.w)[:src.w]
	for y := range dst.h {
		rows, weights := src.pix[down.first[y]*src.stride:], down.weights[y*down.taps:][:down.taps]
		if dst.w == src.w {
			blendRows(dst.row(y), rows, src.stride, weights)
			continue
		}
		blendRows(s.line, rows, src.stride, weights)
		across.apply(dst.row(y), s.line)
	}
}

// blendRows writes the weighted sum of consecutive rows. It works on eight
// samples at once, in the 16-bit lanes of two words.
func blendRows(dst, rows []byte, stride int, weights []uint16) {
	const lanes, half = 0x00ff00ff00ff00ff, 0x0080008000800080
	x := 0
	for ; x+8 <= len(dst); x += 8 {
		var even, odd uint64 = half, half
		for i, w := range weights {
			v := binary.LittleEndian.Uint64(rows[i*stride+x:])
			even += (v & lanes) * uint64(w)
			odd += (v >> 8 & lanes) * uint64(w)
		}
		binary.LittleEndian.PutUint64(dst[x:], even>>8&lanes|odd&^lanes)
	}
	for ; x < len(dst); x++ {
		sum := uint16(128)
		for i, w := range weights {
			sum += uint16(rows[i*stride+x]) * w
		}
		dst[x] = byte(sum >> 8)
	}
}

// A filter maps one axis. Output i is made of taps inputs from first[i] on,
// with weights that add up to 256.
type filter struct {
	from, taps int
	first      []int
	weights    []uint16
}

func (f *filter) prepare(from, to int) {
	if f.from == from && len(f.first) == to {
		return
	}
	step := float64(from) / float64(to)
	width := max(step, 1)
	taps := min(int(math.Ceil(width))+1, from)
	if from%to == 0 {
		taps = from / to
	}
	*f = filter{from: from, taps: taps, first: make([]int, to), weights: make([]uint16, to*taps)}
	for i := range to {
		left := min(max((float64(i)+0.5)*step-width/2, 0), float64(from)-width)
		f.first[i] = min(int(left), from-taps)
		var given uint16
		for t := range taps {
			covered := min(max(float64(f.first[i]+t+1)-left, 0)/width, 1)
			f.weights[i*taps+t] = uint16(covered*256+0.5) - given
			given += f.weights[i*taps+t]
		}
	}
}

func (f *filter) apply(dst, src []byte) {
	if f.taps == 2 { // halving and every enlargement
		for x, at := range f.first {
			w := f.weights[2*x]
			dst[x] = byte((uint16(src[at])*w + uint16(src[at+1])*(256-w) + 128) >> 8)
		}
		return
	}
	for x, at := range f.first {
		sum, weights := uint16(128), f.weights[x*f.taps:][:f.taps]
		for t, v := range src[at:][:f.taps] {
			sum += uint16(v) * weights[t]
		}
		dst[x] = byte(sum >> 8)
	}
}
