package easel

import (
	"fmt"
	"image"
	"image/color"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"isc/sketch"
)

// A Font says how the terminal shows text.
type Font struct {
	Method ansi.Method
	Clean  func(string) string // makes text harmless and of a certain width
}

// Braille draws shapes with 2 by 4 dots to a cell, and labels as real text. It
// keeps what it has drawn, so a frame costs only what is new.
type Braille struct {
	port         Viewport
	font         Font
	epoch, drawn int
	kept, frame  grid
}

// Update draws shapes. While epoch stays the same, they must only grow.
func (b *Braille) Update(port Viewport, font Font, shapes []sketch.Shape, epoch int) {
	if port != b.port || epoch != b.epoch || font.Method != b.font.Method {
		b.port, b.epoch, b.drawn = port, epoch, 0
		b.kept = newGrid(port, font, b.kept.marks)
		b.kept.drawEdges()
	}
	b.font = font
	for _, s := range shapes[b.drawn:] {
		b.kept.draw(s)
	}
	b.drawn = len(shapes)
}

// Snap returns the corner of the label shown at a point, or else the point. A
// label's text can take more of the pane than its shape does.
func (b *Braille) Snap(at image.Point) image.Point {
	if m := b.kept.at(b.port.CellOf(at)); m != nil && m.text != "" {
		return m.anchor
	}
	return at
}

// Lines returns the drawing under an overlay, in colours that can be read on a
// light or a dark background.
func (b *Braille) Lines(over Overlay, light bool) []string {
	marks := b.frame.marks[:0]
	marks = append(marks, b.kept.marks...)
	b.frame = b.kept
	b.frame.marks = marks
	for _, s := range over.Drafts {
		b.frame.draw(s)
	}
	for _, p := range over.Pointers {
		b.frame.point(p)
	}
	lines := make([]string, b.port.cells.Y)
	for y := range lines {
		lines[y] = render(marks[y*b.port.cells.X:][:b.port.cells.X], light)
	}
	return lines
}

func render(row []mark, light bool) string {
	const blankBraille = 0x2800
	var out strings.Builder
	var ink color.RGBA
	for x := 0; x < len(row); x++ {
		m := &row[x]
		if m.dots == 0 && m.text == "" {
			out.WriteByte(' ')
			continue
		}
		if m.ink != ink {
			ink = m.ink
			out.WriteString(Foreground(ink, light))
		}
		if m.text == "" {
			out.WriteRune(blankBraille + rune(m.dots))
		} else if out.WriteString(m.text); m.wide {
			x++
		}
	}
	return out.String() + ansi.ResetStyle
}

// Foreground returns the sequence that selects ink, changed if need be to stand
// out from the background. Black and white become the terminal's own text colour.
func Foreground(ink color.RGBA, light bool) string {
	r, g, b := int(ink.R), int(ink.G), int(ink.B)
	switch luma := (3*r + 6*g + b) / 10; {
	case max(r, g, b) < 0x40, min(r, g, b) > 0xe0:
		return "\x1b[39m"
	case light && luma > 0xa0:
		r, g, b = r*2/3, g*2/3, b*2/3
	case !light && luma < 0x78:
		r, g, b = r+(255-r)/4, g+(255-g)/4, b+(255-b)/4
	}
	return fmt.Sprintf("\x1b[38;2;%d;%d;%dm", r, g, b)
}
