package pixels

import (
	"image"
	"image/draw"
)

// unit is the sum of a filter's weights. 255 times it fits in 32 bits.
const unitBits, unit = 22, 1 << 22

// Resize scales a picture with a triangle filter that spans every source pixel.
func Resize(src *image.RGBA, size image.Point) *image.RGBA {
	// The smaller of the two possible intermediates is no larger than the larger end.
	if int64(size.X)*int64(src.Rect.Dy()) < int64(size.Y)*int64(src.Rect.Dx()) {
		return resizeHeight(resizeWidth(src, size.X), size.Y)
	}
	return resizeWidth(resizeHeight(src, size.Y), size.X)
}

// Shrink fills an area of small, which is so many times smaller than large, with the means of squares of
// large, laid over white. Unlike [Resize], it can renew only the part of a picture that has changed.
func Shrink(small, large *image.RGBA, area image.Rectangle, by int) {
	size := large.Rect.Size()
	for y := area.Min.Y; y < area.Max.Y; y++ {
		top, bottom := y*by, min((y+1)*by, size.Y)
		for x := area.Min.X; x < area.Max.X; x++ {
			left, right := x*by, min((x+1)*by, size.X)
			var red, green, blue, alpha uint32
			for row := top; row < bottom; row++ {
				for p := large.Pix[row*large.Stride:][4*left : 4*right]; len(p) >= 4; p = p[4:] {
					red, green, blue, alpha = red+uint32(p[0]), green+uint32(p[1]), blue+uint32(p[2]), alpha+uint32(p[3])
				}
			}
			count := uint32((bottom - top) * (right - left))
			white := 0xff*count - alpha
			mean := func(sum uint32) byte { return byte((sum + white + count/2) / count) }
			*(*[4]byte)(small.Pix[small.PixOffset(x, y):]) = [4]byte{mean(red), mean(green), mean(blue), 0xff}
		}
	}
}

// Within scales a size down, if need be, until neither side exceeds limit.
func Within(size image.Point, limit int) image.Point {
	longest := max(size.X, size.Y, limit)
	return image.Pt(max(size.X*limit/longest, 1), max(size.Y*limit/longest, 1))
}

// Blur replaces an area by an enlargement of a few averages of it. Unlike a
// convolution, that discards the detail, so sharpening does not bring it back.
func Blur(src *image.RGBA, area image.Rectangle) *image.RGBA {
	cell := max(12, min(area.Dx(), area.Dy())/8)
	coarse := Resize(Crop(src, area), area.Size().Add(image.Pt(cell-1, cell-1)).Div(cell))
	dst := Clone(src)
	draw.Draw(dst, area, Resize(coarse, area.Size()), image.Point{}, draw.Src)
	return dst
}

// A filter makes one new pixel from a run of old ones.
type filter struct {
	first   int
	weights []uint32
}

// filters measures in steps of 1/(2·from·to) of the side, which puts the centre
// of every old and new pixel on a whole number.
func filters(from, to int) []filter {
	all := make([]filter, to)
	pitch, reach := 2*int64(to), 2*int64(max(from, to))
	for i := range all {
		centre := int64(2*i+1) * int64(from)
		first, last := max((centre-reach+pitch/2)/pitch, 0), min((centre+reach-pitch/2)/pitch, int64(from-1))
		height := func(j int64) int64 {
			distance := j*pitch + pitch/2 - centre
			return max(reach-max(distance, -distance), 0)
		}
		var total, sum, given int64
		for j := first; j <= last; j++ {
			total += height(j)
		}
		all[i] = filter{int(first), make([]uint32, last-first+1)}
		for j := first; j <= last; j++ { // Rounding the running sum makes the weights add up exactly.
			sum += height(j)
			share := sum*unit/total - given
			all[i].weights[j-first], given = uint32(share), given+share
		}
	}
	return all
}

func level(sum uint32) uint8 { return uint8((sum + unit/2) >> unitBits) }

func resizeWidth(src *image.RGBA, width int) *image.RGBA {
	if width == src.Rect.Dx() {
		return src
	}
	dst, columns := blank(image.Pt(width, src.Rect.Dy())), filters(src.Rect.Dx(), width)
	for y := range src.Rect.Dy() {
		in, out := src.Pix[y*src.Stride:], dst.Pix[y*dst.Stride:]
		for x, f := range columns {
			var r, g, b, a uint32
			for i, w := range f.weights {
				p := (*[4]byte)(in[4*(f.first+i):])
				r, g, b, a = r+w*uint32(p[0]), g+w*uint32(p[1]), b+w*uint32(p[2]), a+w*uint32(p[3])
			}
			*(*[4]byte)(out[4*x:]) = [4]byte{level(r), level(g), level(b), level(a)}
		}
	}
	return dst
}

func resizeHeight(src *image.RGBA, height int) *image.RGBA {
	if height == src.Rect.Dy() {
		return src
	}
	dst, sums := blank(image.Pt(src.Rect.Dx(), height)), make([]uint32, src.Stride)
	for y, f := range filters(src.Rect.Dy(), height) {
		clear(sums)
		for i, w := range f.weights {
			for x, c := range src.Pix[(f.first+i)*src.Stride:][:len(sums)] {
				sums[x] += w * uint32(c)
			}
		}
		out := dst.Pix[y*dst.Stride:][:len(sums)]
		for x, sum := range sums {
			out[x] = level(sum)
		}
	}
	return dst
}
