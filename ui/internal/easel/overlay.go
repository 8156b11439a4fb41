package easel

import (
	"image"
	"image/color"
	"image/draw"
	"slices"

	"isc/sketch"
)

// An Overlay is what lies over a drawing and changes with every move of a hand.
type Overlay struct {
	Drafts   []sketch.Shape
	Pointers []Pointer
}

// A Pointer marks where someone is. One without a name is the user's cursor.
type Pointer struct {
	At    image.Point
	Name  string
	Color color.RGBA
}

func (o Overlay) equal(p Overlay) bool {
	return slices.Equal(o.Pointers, p.Pointers) && slices.EqualFunc(o.Drafts, p.Drafts, SameShape)
}

// SameShape reports whether a and b are equal.
func SameShape(a, b sketch.Shape) bool {
	return a.Kind == b.Kind && a.Color == b.Color && a.Width == b.Width && a.Text == b.Text && slices.Equal(a.Points, b.Points)
}

func (p *Pixels) drawOverlay() {
	for _, s := range p.look.Drafts {
		sketch.Draw(p.frame, s, p.view())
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
	sketch.Draw(p.frame, name, sketch.View{Origin: times(corner, -1/scale), Scale: scale, SystemFont: true})
}
