package picture

import (
	"encoding/binary"
	"image"
	"slices"

	"isc/internal/media/resample"
)

// A Scaler resizes pictures: by area average when shrinking, bilinearly when
// enlarging. It keeps its tables from one picture to the next. The zero value
// is ready; it is not safe for concurrent use.
type Scaler struct {
	across, down [2]resample.Filter // Luma and chroma have one each.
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
		corner := box.Sub(size).Div(4).Mul(2) // An even corner keeps chroma aligned.
		dst = dst.SubImage(image.Rectangle{Min: corner, Max: corner.Add(size)}).(*image.YCbCr)
	}
	s.Scale(dst, src)
}

func (s *Scaler) scalePlane(dst, src plane, across, down *resample.Filter) {
	if dst.w == src.w && dst.h == src.h {
		copyPlane(dst, src)
		return
	}
	across.Prepare(src.w, dst.w, false)
	down.Prepare(src.h, dst.h, false)
	s.line = slices.Grow(s.line[:0], src.w)[:src.w]
	for y := range dst.h {
		rows, weights := src.pix[int(down.First[y])*src.stride:], down.WeightsOf(y)
		if dst.w == src.w {
			blendRows(dst.row(y), rows, src.stride, weights)
			continue
		}
		blendRows(s.line, rows, src.stride, weights)
		filterRow(dst.row(y), s.line, across)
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

func filterRow(dst, src []byte, f *resample.Filter) {
	if f.Taps == 2 { // This covers halving and every enlargement.
		for x, at := range f.First {
			w := f.Weights[2*x]
			dst[x] = byte((uint16(src[at])*w + uint16(src[at+1])*(resample.Unit-w) + 128) >> 8)
		}
		return
	}
	for x, at := range f.First {
		sum, weights := uint16(128), f.WeightsOf(x)
		for t, v := range src[at:][:f.Taps] {
			sum += uint16(v) * weights[t]
		}
		dst[x] = byte(sum >> 8)
	}
}
