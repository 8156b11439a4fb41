package graphics

import (
	"image"
	"slices"
	"strconv"
)

// A Placement says where and how a picture is shown. Rectangles are in cells.
type Placement struct {
	Area   image.Rectangle
	Cover  image.Rectangle // left to the text or picture that lies over this one
	Mirror bool            // swap left and right, as for a self view
}

// A painter keeps one picture in one rectangle up to date, in one mode.
type painter interface {
	draw(img image.Image)
	// appendChanges sends what changed since the last call, or all.
	appendChanges(out []byte, all bool) []byte
}

// A layer is the picture of one placement.
type layer struct {
	Placement
	fit     image.Rectangle // the part of Area that the picture fills
	painter painter
	shown   bool
}

// Canvas remembers what was drawn and what the terminal shows. Make a new one
// when the layout changes. It is not safe for concurrent use.
type Canvas struct {
	term   Terminal
	mode   Mode
	layers []layer // from back to front
}

// NewCanvas returns a canvas with nothing drawn on it.
func NewCanvas(mode Mode, term Terminal) *Canvas {
	return &Canvas{term: term, mode: term.Resolve(mode)}
}

// Draw fits img into area, given in cells, and blanks the rest of area. It
// replaces the picture drawn there before. An *image.YCbCr is read as video:
// BT.601, limited range. The image is not retained.
//
// Sixel and ITerm keep off the terminal's last row, where an image would
// scroll the screen.
func (c *Canvas) Draw(img image.Image, area image.Rectangle) { c.Place(img, Placement{Area: area}) }

// Place is Draw with more choices. Each distinct placement is a picture of its own.
func (c *Canvas) Place(img image.Image, at Placement) {
	screen := image.Rectangle{Max: c.term.Size}
	if c.mode == Sixel || c.mode == ITerm {
		screen.Max.Y--
	}
	at.Area = at.Area.Intersect(screen)
	fit := c.term.Fit(img.Bounds().Size(), at.Area)
	if fit.Empty() {
		return
	}
	i := slices.IndexFunc(c.layers, func(l layer) bool { return l.Placement == at })
	if i < 0 {
		i, c.layers = len(c.layers), append(c.layers, layer{Placement: at})
	}
	l := &c.layers[i]
	if l.fit != fit {
		l.fit, l.shown, l.painter = fit, false, c.newPainter(Placement{fit, at.Cover, at.Mirror}, i)
	}
	l.painter.draw(img)
}

func (c *Canvas) newPainter(at Placement, depth int) painter {
	switch c.mode {
	case Kitty:
		return &kittyPainter{term: c.term, at: at, depth: depth}
	case Sixel:
		return newBitmapPainter(c.term, at, func() format { return &sixelFormat{} })
	case ITerm:
		return newBitmapPainter(c.term, at, func() format { return &itermFormat{} })
	default:
		return newCellPainter(c.term, at, c.mode)
	}
}

// Invalidate says that something else wrote over the pictures, so that they
// have to be sent again. They need not be drawn again.
func (c *Canvas) Invalidate() {
	for i := range c.layers {
		c.layers[i].shown = false
	}
}

// AppendChanges appends the output that brings the terminal up to date, which
// is none if nothing visibly changed. The output leaves the cursor and the
// text attributes as it found them.
func (c *Canvas) AppendChanges(out []byte) []byte {
	const save, plain, restore = "\x1b7", "\x1b[m", "\x1b8"
	start := len(out)
	out = append(out, save+plain...)
	for i := range c.layers {
		l, before := &c.layers[i], len(out)
		if !l.shown {
			out = l.appendMargins(out)
		}
		out, l.shown = l.painter.appendChanges(out, !l.shown), true
		if len(out) > before {
			out = append(out, plain...)
		}
	}
	if len(out) == start+len(save+plain) {
		return out[:start]
	}
	return append(out, restore...)
}

// AppendRelease appends the output that removes the pictures that erasing text
// leaves standing, and frees their memory in the terminal. Only Kitty has such.
func (c *Canvas) AppendRelease(out []byte) []byte {
	for _, l := range c.layers {
		if p, ok := l.painter.(*kittyPainter); ok {
			out = p.appendDelete(out)
		}
	}
	c.Invalidate()
	return out
}

func (l *layer) appendMargins(out []byte) []byte {
	for _, margin := range subtract(l.Area, l.fit) {
		for _, r := range subtract(margin, l.Cover) {
			for y := r.Min.Y; y < r.Max.Y; y++ {
				out = appendMove(out, image.Pt(r.Min.X, y))
				out = append(appendNumber(out, "\x1b[", r.Dx()), 'X')
			}
		}
	}
	return out
}

// subtract returns up to four rectangles that make up r without hole.
func subtract(r, hole image.Rectangle) []image.Rectangle {
	if r.In(hole) {
		return nil
	}
	hole = hole.Intersect(r)
	if hole.Empty() {
		return []image.Rectangle{r}
	}
	return slices.DeleteFunc([]image.Rectangle{
		image.Rect(r.Min.X, r.Min.Y, r.Max.X, hole.Min.Y),
		image.Rect(r.Min.X, hole.Min.Y, hole.Min.X, hole.Max.Y),
		image.Rect(hole.Max.X, hole.Min.Y, r.Max.X, hole.Max.Y),
		image.Rect(r.Min.X, hole.Max.Y, r.Max.X, r.Max.Y),
	}, image.Rectangle.Empty)
}

func appendMove(out []byte, to image.Point) []byte {
	return append(appendNumber(appendNumber(out, "\x1b[", to.Y+1), ";", to.X+1), 'H')
}

func appendNumber(out []byte, prefix string, n int) []byte {
	return strconv.AppendInt(append(out, prefix...), int64(n), 10)
}
