package easel

import (
	"image"
	"math"
)

// maxSamples bounds the samples taken across each pixel of the pane, so that a
// huge photograph costs no more than a large one.
const maxSamples = 4

// SetPhoto stretches img over the drawing, unless this version is already
// there. Transparent parts show a chequerboard.
func (p *Pixels) SetPhoto(img *image.RGBA, version int) {
	if len(p.damage) == 0 && version == p.stamp {
		return
	}
	p.damage, p.changed, p.stamp = nil, true, version
	paper := p.look.Port.paper()
	area := paper.Intersect(p.kept.Rect)
	if area.Empty() || img.Rect.Empty() {
		return
	}
	n := min(max(int(math.Ceil(float64(img.Rect.Dx())/float64(paper.Dx()))), 1), maxSamples)
	columns := sampleOffsets(area.Min.X-paper.Min.X, area.Dx(), paper.Dx(), img.Rect.Dx(), n, 4)
	rows := sampleOffsets(area.Min.Y-paper.Min.Y, area.Dy(), paper.Dy(), img.Rect.Dy(), n, img.Stride)
	for y := range area.Dy() {
		out := p.kept.Pix[p.kept.PixOffset(area.Min.X, area.Min.Y+y):]
		for x := range area.Dx() {
			r, g, b, a := average(img.Pix, rows[y*n:][:n], columns[x*n:][:n])
			const square = 8 // pixels
			under := uint32(0xff-0x30*((x/square+y/square)%2)) * (0xff - a) / 0xff
			*(*[4]uint8)(out[4*x:]) = [4]uint8{uint8(r + under), uint8(g + under), uint8(b + under), 0xff}
		}
	}
}

// sampleOffsets returns n byte offsets for each of count pixels from first,
// along an axis on which shown pixels stand for source pixels, step bytes apart.
func sampleOffsets(first, count, shown, source, n, step int) []int {
	offsets := make([]int, count*n)
	for i := range offsets {
		offsets[i] = int((float64(first*n+i)+0.5)*float64(source)/float64(shown*n)) * step
	}
	return offsets
}

func average(pix []uint8, rows, columns []int) (r, g, b, a uint32) {
	for _, row := range rows {
		for _, column := range columns {
			s := pix[row+column:][:4]
			r, g, b, a = r+uint32(s[0]), g+uint32(s[1]), b+uint32(s[2]), a+uint32(s[3])
		}
	}
	n := uint32(len(rows) * len(columns))
	return r / n, g / n, b / n, a / n
}
