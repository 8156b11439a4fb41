package easel

import (
	"image"
	"image/draw"
	"slices"

	"isc/sketch"
)

// frameEffort is how many pixels of new shapes one frame may visit. It takes
// about a third of a frame's time at 30 a second.
const frameEffort = 1 << 20

// SetShapes notes a board's shapes and leaves the drawing to Frame, so that the
// board is not locked for long. While epoch stays the same, they must only grow.
func (p *Pixels) SetShapes(shapes []sketch.Shape, epoch int) {
	head, tail := len(p.shapes), 0
	if epoch != p.stamp {
		head, tail = commonEnds(p.shapes, shapes)
	}
	// What was from head to end gives way to fresh.
	end, fresh := len(p.shapes)-tail, shapes[head:len(shapes)-tail]
	bounds := make([]image.Rectangle, len(fresh))
	for i, s := range fresh {
		bounds[i] = s.Bounds()
	}
	switch {
	case end < p.drawn: // fresh goes under shapes that have been drawn
		p.spoil(slices.Concat(p.bounds[head:end], bounds))
		p.drawn += len(shapes) - len(p.shapes)
	case head < p.drawn:
		p.spoil(p.bounds[head:p.drawn])
		p.drawn = head
	}
	p.shapes, p.bounds = slices.Replace(p.shapes, head, end, fresh...), slices.Replace(p.bounds, head, end, bounds...)
	p.stamp = epoch
}

// commonEnds counts the shapes that a and b have in common at each end.
func commonEnds(a, b []sketch.Shape) (head, tail int) {
	most := min(len(a), len(b))
	for head < most && SameShape(a[head], b[head]) {
		head++
	}
	for head+tail < most && SameShape(a[len(a)-1-tail], b[len(b)-1-tail]) {
		tail++
	}
	return head, tail
}

// spoil adds areas, given in units, to the damage.
func (p *Pixels) spoil(areas []image.Rectangle) {
	var all image.Rectangle
	for _, r := range areas {
		all = all.Union(r)
	}
	if !all.Empty() {
		pixels := image.Rectangle{Min: p.look.Port.pixelOf(all.Min), Max: p.look.Port.pixelOf(all.Max)}
		p.damage = append(p.damage, pixels.Inset(-p.bleed()))
	}
}

// bleed is how many pixels smooth edges and glyphs may reach beyond a shape's bounds.
func (p *Pixels) bleed() int { return 4 + int(8*p.look.Port.scale()) }

// near returns the units in which a shape can touch an area of pixels.
func (p *Pixels) near(area image.Rectangle) image.Rectangle {
	area = area.Inset(-p.bleed())
	return image.Rectangle{Min: p.look.Port.units(area.Min), Max: p.look.Port.units(area.Max)}
}

func (p *Pixels) view() sketch.View {
	return sketch.View{Scale: p.look.Port.scale(), SystemFont: true}
}

// drawShapes mends the damage and goes on with the shapes not yet drawn. It
// reports whether there was anything to do.
func (p *Pixels) drawShapes() (inked bool) {
	paper := p.look.Port.paper().Intersect(p.kept.Rect)
	for _, area := range p.damage {
		area = area.Intersect(paper)
		if !area.Empty() {
			draw.Draw(p.kept, area, image.White, image.Point{}, draw.Src)
			p.drawIn(area, 0, p.drawn)
			inked = true
		}
	}
	p.damage = nil
	from := p.drawn
	p.drawn = p.affordable(paper)
	p.drawIn(paper, from, p.drawn)
	return inked || p.drawn > from
}

func (p *Pixels) drawIn(area image.Rectangle, from, to int) {
	dst, view, near := p.kept.SubImage(area).(*image.RGBA), p.view(), p.near(area)
	for i := from; i < to; i++ {
		if p.bounds[i].Overlaps(near) {
			sketch.Draw(dst, p.shapes[i], view)
		}
	}
}

// affordable returns the index of the first shape that has to wait for another frame.
func (p *Pixels) affordable(area image.Rectangle) int {
	if p.Again == nil {
		return len(p.shapes)
	}
	i, near, scale := p.drawn, p.near(area), p.look.Port.scale()
	for spent := 0.0; i < len(p.shapes) && spent < frameEffort; i++ {
		if p.bounds[i].Overlaps(near) {
			spent += effort(p.shapes[i], p.bounds[i], scale)
		}
	}
	return i
}

// effort estimates the pixels that drawing a shape visits.
func effort(s sketch.Shape, bounds image.Rectangle, scale float64) (pixels float64) {
	if s.Kind == sketch.Label {
		return float64(bounds.Dx()*bounds.Dy()) * scale * scale
	}
	width := float64(s.Width)*scale + 2 // with its smooth edges
	for a, b := range s.Segments() {
		pixels += (float64(span(a, b))*scale + width) * width
	}
	return pixels
}
