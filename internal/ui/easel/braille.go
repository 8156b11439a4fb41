package easel

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"isc/sketch"
)

// dotBits is each dot's bit in a braille character, by row and column.
var dotBits = [4][2]uint8{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

var edgeInk = color.RGBA{0x80, 0x80, 0x80, 0xff}

// A Font says how the terminal shows text.
type Font struct {
	Method ansi.Method
	Clean  func(string) string // makes text harmless and of a certain width
}

// A mark is the content of a cell. Text hides dots.
type mark struct {
	dots   uint8
	wide   bool // the text covers the next cell too
	ink    color.RGBA
	text   string
	anchor image.Point // of the label that the text belongs to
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

type grid struct {
	port   Viewport
	font   Font
	marks  []mark
	origin [2]float64 // the first dot
	scale  [2]float64 // dots to a unit, across and down
}

func newGrid(port Viewport, font Font, reuse []mark) grid {
	corner, across, down := port.window().Min, 2/float64(port.cell.X), 4/float64(port.cell.Y)
	return grid{
		port: port, font: font, marks: append(reuse[:0], make([]mark, port.cells.X*port.cells.Y)...),
		origin: [2]float64{float64(corner.X) * across, float64(corner.Y) * down},
		scale:  [2]float64{port.scale() * across, port.scale() * down},
	}
}

func (g *grid) at(cell image.Point) *mark {
	if !cell.In(image.Rectangle{Max: g.port.cells}) {
		return nil
	}
	return &g.marks[cell.Y*g.port.cells.X+cell.X]
}

// drawEdges shades what lies beyond the drawing.
func (g *grid) drawEdges() {
	paper := g.port.paper().Sub(g.port.window().Min)
	for i := range g.marks {
		cell := image.Pt(i%g.port.cells.X, i/g.port.cells.X)
		if (cell.X+cell.Y)%2 == 0 && !g.port.middle(cell).In(paper) {
			g.marks[i] = mark{dots: dotBits[1][0], ink: edgeInk}
		}
	}
}

func (g *grid) draw(s sketch.Shape) {
	if s.Kind == sketch.Label {
		g.write(g.port.CellOf(s.Points[0]), s.Text, mark{ink: s.Color, anchor: s.Points[0]})
	}
	thickness := min(max(int(float64(s.Width)*g.scale[0]+0.5), 1), 4) // dots
	for a, b := range s.Segments() {
		g.line(a, b, thickness, s.Color)
	}
}

// line steps only through the part that is in the pane.
func (g *grid) line(a, b image.Point, thickness int, ink color.RGBA) {
	x, y := float64(a.X)*g.scale[0]-g.origin[0], float64(a.Y)*g.scale[1]-g.origin[1]
	dx, dy := float64(b.X-a.X)*g.scale[0], float64(b.Y-a.Y)*g.scale[1]
	steps := math.Ceil(max(math.Abs(dx), math.Abs(dy), 1))
	dx, dy = dx/steps, dy/steps
	first, last := clipSteps(0, steps, x, dx, 2*g.port.cells.X)
	first, last = clipSteps(first, last, y, dy, 4*g.port.cells.Y)
	for i := math.Ceil(first); i <= last; i++ {
		left, top := int(x+i*dx)-thickness/2, int(y+i*dy)-thickness/2
		for row := max(top, 0); row < top+thickness; row++ {
			for column := max(left, 0); column < left+thickness; column++ {
				g.dot(column, row, ink)
			}
		}
	}
}

// clipSteps narrows a range of steps to those for which start+step*by is from 0 to size.
func clipSteps(first, last, start, by float64, size int) (from, to float64) {
	if by == 0 {
		if start < 0 || start > float64(size) {
			return 1, 0
		}
		return first, last
	}
	a, b := -start/by, (float64(size)-start)/by
	return max(first, min(a, b)), min(last, max(a, b))
}

func (g *grid) dot(x, y int, ink color.RGBA) {
	if x >= 2*g.port.cells.X || y >= 4*g.port.cells.Y {
		return
	}
	if m := &g.marks[y/4*g.port.cells.X+x/2]; m.text == "" {
		m.dots, m.ink = m.dots|dotBits[y%4][x%2], ink
	}
}

func (g *grid) point(p Pointer) {
	cell, text := g.port.CellOf(p.At), "↖"+p.Name
	switch width := g.font.Method.StringWidth(text); {
	case p.Name == "":
		text = "┼"
	case cell.X < g.port.cells.X && cell.X+width > g.port.cells.X:
		cell.X, text = cell.X-width+1, p.Name+"↗"
	}
	g.write(cell, text, mark{ink: p.Color})
}

func (g *grid) write(cell image.Point, text string, m mark) {
	for text = g.font.Clean(text); text != "" && cell.X < g.port.cells.X; {
		var width int
		m.text, width = ansi.FirstGraphemeCluster(text, g.font.Method)
		text, m.wide = text[len(m.text):], width == 2
		if width > 2 {
			m.text, width = "\ufffd", 1
		}
		if width > 0 && g.at(cell) != nil {
			g.put(cell, m)
		}
		cell.X += width
	}
}

// put never leaves half of a wide character.
func (g *grid) put(cell image.Point, m mark) {
	if left := g.at(cell.Sub(image.Pt(1, 0))); left != nil && left.wide {
		left.text, left.wide = " ", false
	}
	if m.wide {
		blank := mark{text: " ", anchor: m.anchor}
		if right := g.at(cell.Add(image.Pt(1, 0))); right != nil {
			*right = blank
		} else {
			m = blank
		}
	}
	*g.at(cell) = m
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
