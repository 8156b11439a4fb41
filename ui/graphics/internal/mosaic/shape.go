package mosaic

import (
	"encoding/binary"
	"math/bits"
)

const (
	grid = 8               // samples across and down a cell
	area = 3 * grid * grid // of a cell, in thirds of a sample so that sextants divide it
)

// A shape is a glyph that parts a cell in two. Its inverse needs no entry, as
// swapping the colours gives it.
type shape struct {
	glyph  rune
	area   int     // under the foreground
	weight float32 // turns the squared imbalance into the mean squared error saved
}

// Where each family starts in shapes.
const (
	flat      = 0
	lower     = 1 // one to seven eighths
	left      = lower + 7
	quadrants = left + 7
	sextants  = quadrants + 5
	allShapes = sextants + 31

	lowerHalf = lower + 3
)

var shapes = func() (table [allShapes]shape) {
	set := func(i int, glyph rune, ink int) {
		table[i] = shape{glyph, ink, 1 / float32(ink*(area-ink)*area*area)}
	}
	table[flat].glyph = ' '
	for i := range 7 {
		set(lower+i, '▁'+rune(i), (i+1)*area/8)
		set(left+i, '▏'-rune(i), (i+1)*area/8)
	}
	for i, glyph := range []rune("▘▝▖▗") {
		set(quadrants+i, glyph, area/4)
	}
	set(quadrants+4, '▚', area/2)
	for mask := 1; mask < 32; mask++ {
		set(sextants+mask-1, sextant(mask), bits.OnesCount(uint(mask))*area/6)
	}
	return table
}()

// sextant returns the glyph for a mask below 32, whose bits run in reading
// order. Unicode's sequence leaves out the left half, which it already had.
func sextant(mask int) rune {
	const first, leftHalf = 0x1fb00, 0b010101
	switch {
	case mask == leftHalf:
		return '▌'
	case mask > leftHalf:
		return first + rune(mask) - 2
	}
	return first + rune(mask) - 1
}

// A sum adds up colours in 16-bit lanes: red, blue, green and alpha.
type sum uint64

func (s sum) rgb() rgb { return rgb{int(uint16(s)), int(uint16(s >> 32)), int(uint16(s >> 16))} }

func (s sum) mean(area int) rgb {
	p, inverse := s.rgb(), int(1<<24/uint32(area))
	return rgb{(p.r*inverse + 1<<23) >> 24, (p.g*inverse + 1<<23) >> 24, (p.b*inverse + 1<<23) >> 24}
}

// A patch is the part of a picture under one cell.
type patch struct {
	total sum
	under [allShapes]sum // each shape's foreground
	sides [grid][2]sum   // the left and right half of each row
}

// measure fills in the patch, but for sextants, from its top left pixel on.
func (p *patch) measure(pix []byte, stride int) {
	var a, b, c, d, e, f, g, h, total sum // columns
	for y := grid - 1; y >= 0; y-- {
		row := (*[4 * grid]byte)(pix[y*stride:])
		p0, p1, p2, p3 := pixel(row[0:]), pixel(row[4:]), pixel(row[8:]), pixel(row[12:])
		a, b, c, d = a+p0, b+p1, c+p2, d+p3
		l := p0 + p1 + p2 + p3
		p0, p1, p2, p3 = pixel(row[16:]), pixel(row[20:]), pixel(row[24:]), pixel(row[28:])
		e, f, g, h = e+p0, f+p1, g+p2, h+p3
		r := p0 + p1 + p2 + p3
		p.sides[y] = [2]sum{l, r}
		total += 3 * (l + r)
		p.under[lower+grid-1-y] = total // the last spills into left, which is set below
	}
	p.total, total = total, 0
	for i, column := range [...]sum{a, b, c, d, e, f, g} {
		total += 3 * column
		p.under[left+i] = total
	}
	q := p.under[quadrants:]
	for i := range 4 {
		rows, side := p.sides[i/2*4:], i%2
		q[i] = 3 * (rows[0][side] + rows[1][side] + rows[2][side] + rows[3][side])
	}
	q[4] = q[0] + q[3]
}

func pixel(pix []byte) sum {
	v := sum(binary.LittleEndian.Uint32(pix))
	return (v | v<<24) & 0xff_00ff_00ff
}

func (p *patch) measureSextants() {
	var parts [6]sum
	for side := range 2 {
		s := &p.sides
		parts[side] = 3*(s[0][side]+s[1][side]) + 2*s[2][side]
		parts[2+side] = s[2][side] + 3*(s[3][side]+s[4][side]) + s[5][side]
		parts[4+side] = 2*s[5][side] + 3*(s[6][side]+s[7][side])
	}
	for bit, part := range parts[:5] {
		with := p.under[sextants+1<<bit-1:]
		with[0] = part
		for i, without := range p.under[sextants:][:1<<bit-1] {
			with[1+i] = without + part
		}
	}
}

// saving is how much lower the squared error of a pixel is, on average, with
// shape i in its best two colours than with one flat colour.
func (p *patch) saving(i int, total rgb) float32 {
	s, ink := &shapes[i], p.under[i].rgb()
	r, g, b := ink.r*area-total.r*s.area, ink.g*area-total.g*s.area, ink.b*area-total.b*s.area
	return float32(r*r+g*g+b*b) * s.weight
}
