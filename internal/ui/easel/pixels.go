package easel

import (
	"image"
	"image/color"
	"image/draw"
	"slices"

	"isc/sketch"
)

// A Look is all that decides a frame, apart from the drawing.
type Look struct {
	Port  Viewport
	Light bool // the terminal's background, which the margins follow
	Overlay
}

// Pixels draws a board or a photograph at the size of the pane. It keeps the
// drawing apart from the overlay, so a frame costs only what is new. For each
// frame call Begin, then SetShapes or SetPhoto, then Frame.
type Pixels struct {
	look        Look
	kept, frame *image.RGBA // their bounds are the viewport's window
	version     uint64
	changed     bool // frame is out of date

	shapes []sketch.Shape
	bounds []image.Rectangle // of shapes, in units
	stamp  int               // the epoch of shapes, or the version of the photograph
	drawn  int               // the shapes before this are on kept, except in damage
	damage []image.Rectangle // pixels of kept to draw again
}

// Begin starts a frame. The viewport must not be empty.
func (p *Pixels) Begin(look Look) {
	before := p.look
	p.look, p.changed = look, p.changed || !look.equal(before.Overlay)
	if look.Port == before.Port && look.Light == before.Light {
		return
	}
	window, old := look.Port.window(), p.kept
	if old == nil || old.Rect.Size() != window.Size() {
		old, p.frame = image.NewRGBA(window), image.NewRGBA(window)
	}
	p.kept, p.frame, p.changed = p.frame, old, true
	p.kept.Rect = window
	margin := color.Gray{0x26}
	if look.Light {
		margin.Y = 0xdc
	}
	draw.Draw(p.kept, window, image.NewUniform(margin), image.Point{}, draw.Src)

	var same image.Rectangle // after a pan, what is still in view
	if before.Port.centre = look.Port.centre; look.Port == before.Port && look.Light == before.Light {
		same = old.Rect.Intersect(window)
		draw.Draw(p.kept, same, old, same.Min, draw.Src)
	}
	p.damage, p.frame.Rect = append(p.damage, around(same, window)...), window
}

// around returns what is left of r without a hole in it.
func around(hole, r image.Rectangle) []image.Rectangle {
	if hole.Empty() {
		return []image.Rectangle{r}
	}
	return []image.Rectangle{
		image.Rect(r.Min.X, r.Min.Y, r.Max.X, hole.Min.Y), image.Rect(r.Min.X, hole.Max.Y, r.Max.X, r.Max.Y),
		image.Rect(r.Min.X, hole.Min.Y, hole.Min.X, hole.Max.Y), image.Rect(hole.Max.X, hole.Min.Y, r.Max.X, hole.Max.Y),
	}
}

// SetShapes notes a board's shapes and leaves the drawing to Frame, so that the
// board is not locked for long. While epoch stays the same, they must only grow.
func (p *Pixels) SetShapes(shapes []sketch.Shape, epoch int) {
	head, tail := len(p.shapes), 0
	if epoch != p.stamp {
		head, tail = commonEnds(p.shapes, shapes)
	}
	var fresh []image.Rectangle
	for _, s := range shapes[head : len(shapes)-tail] {
		fresh = append(fresh, s.Bounds())
	}
	end := len(p.shapes) - tail
	if head < p.drawn {
		var all image.Rectangle
		for _, r := range slices.Concat(p.bounds[head:end], fresh) {
			all = all.Union(r)
		}
		if p.drawn = len(shapes); !all.Empty() {
			pixels := image.Rectangle{Min: p.look.Port.pixelOf(all.Min), Max: p.look.Port.pixelOf(all.Max)}
			p.damage = append(p.damage, pixels.Inset(-p.bleed()))
		}
	}
	p.shapes = slices.Replace(p.shapes, head, end, shapes[head:len(shapes)-tail]...)
	p.bounds, p.stamp = slices.Replace(p.bounds, head, end, fresh...), epoch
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

// Frame returns the picture, and a version that changes when it does. The
// picture is valid until the next call.
func (p *Pixels) Frame() (*image.RGBA, uint64) {
	paper := p.look.Port.paper().Intersect(p.kept.Rect)
	for _, area := range p.damage {
		if area = area.Intersect(paper); !area.Empty() {
			draw.Draw(p.kept, area, image.White, image.Point{}, draw.Src)
			p.drawShapes(area, 0, p.drawn)
		}
	}
	if p.drawn < len(p.shapes) {
		p.drawShapes(paper, p.drawn, len(p.shapes))
	}
	p.drawn, p.damage = len(p.shapes), nil
	if p.changed {
		p.drawOverlay()
		p.version, p.changed = p.version+1, false
	}
	return &image.RGBA{Pix: p.frame.Pix, Stride: p.frame.Stride, Rect: image.Rectangle{Max: p.frame.Rect.Size()}}, p.version
}

// bleed is how many pixels smooth edges and glyphs may reach beyond a shape's bounds.
func (p *Pixels) bleed() int { return 4 + int(8*p.look.Port.scale()) }

func (p *Pixels) drawShapes(area image.Rectangle, from, to int) {
	dst, view := p.kept.SubImage(area).(*image.RGBA), sketch.View{Scale: p.look.Port.scale()}
	near := area.Inset(-p.bleed())
	near = image.Rectangle{Min: p.look.Port.units(near.Min), Max: p.look.Port.units(near.Max)}
	for i := from; i < to; i++ {
		if p.bounds[i].Overlaps(near) {
			sketch.Draw(dst, p.shapes[i], view)
		}
	}
	p.changed = true
}

func (p *Pixels) drawOverlay() {
	copy(p.frame.Pix, p.kept.Pix)
	for _, s := range p.look.Drafts {
		sketch.Draw(p.frame, s, sketch.View{Scale: p.look.Port.scale()})
	}
	for _, pointer := range p.look.Pointers {
		if at := p.look.Port.pixelOf(pointer.At); pointer.Name == "" {
			p.drawCursor(at, pointer.Color)
		} else if at.In(p.frame.Rect.Inset(-1)) {
			p.drawTag(at, pointer)
		}
	}
}

var white = color.RGBA{0xff, 0xff, 0xff, 0xff}

// drawCursor gives the cross a white rim, so that it shows on any photograph.
func (p *Pixels) drawCursor(at image.Point, ink color.RGBA) {
	arm := p.look.Port.cell.Y * 2 / 3
	cross := []image.Point{{at.X - arm, at.Y}, {at.X + arm, at.Y}, at, {at.X, at.Y - arm}, {at.X, at.Y + arm}}
	sketch.Draw(p.frame, sketch.Shape{Kind: sketch.Pen, Color: white, Width: 5, Points: cross}, sketch.View{})
	sketch.Draw(p.frame, sketch.Shape{Kind: sketch.Pen, Color: ink, Width: 2, Points: cross}, sketch.View{})
}

// drawTag draws a dot, and beside it a name as tall as the terminal's text.
func (p *Pixels) drawTag(at image.Point, pointer Pointer) {
	const gap = 4 // pixels
	sketch.Draw(p.frame, sketch.Shape{Kind: sketch.Pen, Color: pointer.Color, Width: 2 * gap, Points: []image.Point{at}}, sketch.View{})
	name := sketch.Shape{Kind: sketch.Label, Color: white, Width: 1, Points: []image.Point{{}}, Text: " " + pointer.Name + " "}
	scale := float64(p.look.Port.cell.Y) / float64(name.Bounds().Dy())
	size := times(name.Bounds().Size(), scale)
	corner := clamp(at.Add(image.Pt(gap, gap)), p.frame.Rect.Min, p.frame.Rect.Max.Sub(size))
	draw.Draw(p.frame, image.Rectangle{Max: size}.Add(corner), image.NewUniform(pointer.Color), image.Point{}, draw.Src)
	sketch.Draw(p.frame, name, sketch.View{Origin: times(corner, -1/scale), Scale: scale})
}
