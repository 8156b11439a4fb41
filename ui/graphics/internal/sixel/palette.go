package sixel

import (
	"encoding/binary"
	"image"
	"math"
	"slices"
)

type color [3]uint8 // red, green, blue

func (c color) distance(d color) int {
	r, g, b := int(c[0])-int(d[0]), int(c[1])-int(d[1]), int(c[2])-int(d[2])
	return r*r + g*g + b*b
}

// percent converts a channel to the scale in which sixel defines colours.
func percent(v uint8) int { return (int(v)*100 + 127) / 255 }

// Colours that agree in the top six bits of each channel share a bin, and with
// it a register.
const bins = 1 << 18

func binOf(pixel uint32) uint32 { return pixel>>2&0x3f | pixel>>4&0xfc0 | pixel>>6&0x3f000 }

const (
	maxSamples = 8192
	// The palette is replaced when its mean squared error has grown by this
	// factor and margin, or when this share of the picture has changed register.
	staleFactor = 1.2
	staleMargin = 1
	staleShare  = 0.25
)

// A palette is a set of colours that follows a video.
type palette struct {
	colors  []color       // in order of green
	known   *[bins]uint16 // 1 + each bin's register, or 0 until it is needed
	fresh   match         // how it suited the picture that it was made for
	samples []color
	boxes   []box
}

// A match says how a palette suits the samples of a picture.
type match struct {
	err   float32               // mean, squared
	share [maxRegisters]float32 // of the samples that each register takes
}

// fit makes sure that the palette suits img.
func (p *palette) fit(img *image.RGBA) {
	p.sample(img)
	if p.known == nil {
		p.known = new([bins]uint16)
	} else if !p.stale() {
		return
	}
	clear(p.known[:])
	p.boxes, p.colors = cut(p.boxes[:0], p.samples), p.colors[:0]
	for i := range p.boxes {
		p.colors = append(p.colors, p.boxes[i].mean())
	}
	slices.SortFunc(p.colors, func(a, b color) int { return int(a[1]) - int(b[1]) })
	p.fresh = p.match()
}

// sample takes the same pixels from every frame. They step across by the
// golden ratio, so as not to fall in line with a pattern such as text.
func (p *palette) sample(img *image.RGBA) {
	w, h := img.Rect.Dx(), img.Rect.Dy()
	n := min(w*h, maxSamples)
	p.samples = resized(p.samples, n)
	for i := range p.samples {
		x, y := int(uint64(uint32(i)*0x9e3779b9)*uint64(w)>>32), i*h/maxSamples
		if n == w*h {
			x, y = i%w, i/w
		}
		p.samples[i] = color(img.Pix[y*img.Stride+4*x:])
	}
}

func (p *palette) stale() bool {
	now := p.match()
	var moved float32
	for i, share := range now.share {
		moved += max(share-p.fresh.share[i], 0)
	}
	return now.err > p.fresh.err*staleFactor+staleMargin || moved > staleShare
}

func (p *palette) match() (m match) {
	each, total := 1/float32(len(p.samples)), 0
	for _, c := range p.samples {
		bin := binOf(uint32(binary.LittleEndian.Uint16(c[:])) | uint32(c[2])<<16)
		entry := p.known[bin]
		if entry == 0 {
			entry = p.learn(bin)
		}
		total += c.distance(p.colors[entry-1])
		m.share[entry-1] += each
	}
	m.err = float32(total) * each
	return m
}

// learn finds the register nearest to a bin, and returns its entry in known.
// It searches outwards by green until that alone is further than the best.
func (p *palette) learn(bin uint32) uint16 {
	r, g, b := int(bin&63*4+2), int(bin>>6&63*4+2), int(bin>>12*4+2)
	start, _ := slices.BinarySearchFunc(p.colors, g, func(c color, g int) int { return int(c[1]) - g })
	best := math.MaxInt32 // the squared distance, then a byte for the register
	for side, step := range [2]int{1, -1} {
		for i := start - side; uint(i) < uint(len(p.colors)); i += step {
			c := &p.colors[i]
			dr, dg, db := int(c[0])-r, int(c[1])-g, int(c[2])-b
			if dg*dg<<8 > best {
				break
			}
			best = min(best, (dr*dr+dg*dg+db*db)<<8|i)
		}
	}
	p.known[bin] = uint16(best&0xff) + 1
	return p.known[bin]
}
