package easel

import (
	"image"
	"image/color"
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
