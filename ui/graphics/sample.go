package graphics

import (
	"image"
	"slices"

	"golang.org/x/image/draw"
)

type rgb struct{ r, g, b uint8 }

func (p rgb) luma() int { return (77*int(p.r) + 150*int(p.g) + 29*int(p.b)) >> 8 }

func clamp(v int) uint8 { return uint8(min(max(v, 0), 255)) }

// A sampler scales pictures, reusing its buffers.
type sampler struct {
	pixels    []rgb
	y, cb, cr []uint8
	sums      []uint32
	edges     []int
}

// sample returns img as w by h pixels, valid until the next call.
func (s *sampler) sample(img image.Image, w, h int) []rgb {
	s.pixels = resized(s.pixels, w*h)
	if video, ok := img.(*image.YCbCr); ok {
		s.sampleVideo(video, w, h)
		return s.pixels
	}
	scaled := image.NewRGBA(image.Rect(0, 0, w, h))
	draw.BiLinear.Scale(scaled, scaled.Rect, img, img.Bounds(), draw.Src, nil)
	for i := range s.pixels {
		s.pixels[i] = rgb{scaled.Pix[4*i], scaled.Pix[4*i+1], scaled.Pix[4*i+2]}
	}
	return s.pixels
}

// sampleVideo scales the planes first, so that few pixels need converting.
func (s *sampler) sampleVideo(img *image.YCbCr, w, h int) {
	r := img.Rect
	chroma := image.Pt(img.COffset(r.Max.X-1, r.Min.Y)+1, img.COffset(r.Min.X, r.Max.Y-1)/img.CStride+1)
	s.y = s.scalePlane(s.y, w, h, img.Y, img.YStride, r.Size())
	s.cb = s.scalePlane(s.cb, w, h, img.Cb, img.CStride, chroma)
	s.cr = s.scalePlane(s.cr, w, h, img.Cr, img.CStride, chroma)
	for i := range s.pixels {
		y, cb, cr := 298*(int(s.y[i])-16)+128, int(s.cb[i])-128, int(s.cr[i])-128
		s.pixels[i] = rgb{clamp((y + 409*cr) >> 8), clamp((y - 100*cb - 208*cr) >> 8), clamp((y + 516*cb) >> 8)}
	}
}

// scalePlane makes each of w by h samples the mean of those that it covers.
func (s *sampler) scalePlane(dst []uint8, w, h int, src []uint8, stride int, size image.Point) []uint8 {
	dst, s.sums, s.edges = resized(dst, w*h), resized(s.sums, size.X), resized(s.edges, w+1)
	for x := range s.edges {
		s.edges[x] = x * size.X / w
	}
	sums := s.sums
	for y := range h {
		top := y * size.Y / h
		rows := max((y+1)*size.Y/h-top, 1)
		clear(sums)
		for row := range rows {
			for x, v := range src[(top+row)*stride:][:len(sums)] {
				sums[x] += uint32(v)
			}
		}
		for x := range w {
			columns := sums[s.edges[x]:max(s.edges[x+1], s.edges[x]+1)]
			count := uint32(rows * len(columns))
			sum := count / 2
			for _, v := range columns {
				sum += v
			}
			dst[y*w+x] = uint8(sum / count)
		}
	}
	return dst
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
