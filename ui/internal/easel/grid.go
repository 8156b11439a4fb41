package easel

import (
	"image"
	"image/color"
	"math"

	"github.com/charmbracelet/x/ansi"

	"isc/sketch"
)

// dotBits is each dot's bit in a braille character, by row and column.
var dotBits = [4][2]uint8{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

var edgeInk = color.RGBA{0x80, 0x80, 0x80, 0xff}

// A mark is the content of a cell. Text hides dots.
type mark struct {
	dots   uint8
	wide   bool // the text covers the next cell too
	ink    color.RGBA
	text   string
	anchor image.Point // of the label that the text belongs to
}

// A grid is the cells of a pane, on which shapes become dots and text.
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
