package video

import (
	"image"
	"math"
	"math/rand/v2"

	"isc/internal/media/picture"
)

// A scene draws frame number n of some kind of content.
type scene func(pic *image.YCbCr, n int)

const stampRows, stampBits = 16, 10

// texture is a square of detail at every scale, which tiles.
func texture(seed uint64) *[512][512]byte {
	var sum [512][512]float32
	random := rand.New(rand.NewPCG(seed, 0))
	for cell := 2; cell <= 128; cell *= 2 {
		n := 512 / cell
		grid := make([]float32, n*n)
		for i := range grid {
			grid[i] = (random.Float32() - 0.5) * float32(cell)
		}
		for y := range 512 {
			for x := range 512 {
				at := func(dx, dy int) float32 { return grid[(y/cell+dy)%n*n+(x/cell+dx)%n] }
				u, v := float32(x%cell)/float32(cell), float32(y%cell)/float32(cell)
				sum[y][x] += (at(0, 0)*(1-u)+at(1, 0)*u)*(1-v) + (at(0, 1)*(1-u)+at(1, 1)*u)*v
			}
		}
	}
	var out [512][512]byte
	for y := range 512 {
		for x := range 512 {
			out[y][x] = byte(128 + int(sum[y][x])%40 + int(sum[y][x]/2)) // The remainder makes edges.
		}
	}
	return &out
}

var background, foreground = texture(1), texture(2)

// figure is an oval that sways before a background, which itself moves by up to pan pixels.
func figure(pan float64) scene {
	return func(pic *image.YCbCr, n int) {
		w, h, t := pic.Rect.Dx(), pic.Rect.Dy(), float64(n)/30
		panX, panY := int(pan*math.Sin(t)), int(pan/3*math.Sin(1.7*t))
		centreX, centreY, zoom := w/2+int(float64(w)/8*math.Sin(2*t)), h*2/3, 256+int(20*math.Sin(3*t))
		for y := range h {
			for x := range w {
				dx, dy := x-centreX, y-centreY
				pic.Y[y*pic.YStride+x] = background[(y+panY)&511][(x+panX)&511]
				if 8*dx*dx+4*dy*dy < h*h {
					pic.Y[y*pic.YStride+x] = foreground[dy*zoom>>8&511][dx*zoom>>8&511]
				}
			}
		}
	}
}

// page is rows of glyphs, which scroll for one second in three.
func page(pic *image.YCbCr, n int) {
	scroll := 4 * (n/90*30 + min(n%90, 30))
	for y := range pic.Rect.Dy() {
		for x := range pic.Rect.Dx() {
			line, row := (y+scroll)/16, (y+scroll)%16
			glyph := int(foreground[line*37&511][x/8*53&511]) % 24
			ink := row < 10 && x%8 < 6 && glyph > 4 && x < 2*int(background[line*91&511][0]) && glyph*2654435761>>(row/2*3+x%8/2)&1 == 1
			pic.Y[y*pic.YStride+x] = 235
			if ink {
				pic.Y[y*pic.YStride+x] = 30
			}
		}
	}
}

// shoot returns a frame whose top rows show its number in binary.
func (s scene) shoot(size image.Point, n int) *image.YCbCr {
	pic := picture.New(size)
	s(pic, n)
	for i := range stampRows * pic.YStride {
		pic.Y[i] = byte(16 + 200*(n>>(i%pic.YStride*stampBits/size.X)&1))
	}
	return pic
}

func readStamp(pic *image.YCbCr) (n int) {
	for bit := range stampBits {
		n |= int(pic.Y[pic.Rect.Dx()*(2*bit+1)/(2*stampBits)]>>7) << bit
	}
	return n
}

// psnr compares the luma below the stamp, in dB.
func psnr(want, got *image.YCbCr) float64 {
	size, sum := want.Rect.Size(), 1
	if got.Rect.Size() != size {
		scaled := picture.New(size)
		new(picture.Scaler).Scale(scaled, got)
		got = scaled
	}
	for y := stampRows; y < size.Y; y++ {
		row := got.Y[y*got.YStride:]
		for x, v := range want.Y[y*want.YStride:][:size.X] {
			d := int(v) - int(row[x])
			sum += d * d
		}
	}
	return 10 * math.Log10(255*255*float64(size.X*(size.Y-stampRows))/float64(sum))
}
