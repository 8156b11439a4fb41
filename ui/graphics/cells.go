package graphics

import (
	"image"

	"github.com/charmbracelet/colorprofile"

	"isc/ui/graphics/internal/mosaic"
)

// A cellPainter draws with characters, and sends those that changed.
type cellPainter struct {
	at          Placement
	renderer    *mosaic.Renderer
	next, shown []mosaic.Cell
}

func newCellPainter(term Terminal, at Placement, mode Mode) *cellPainter {
	glyphs := mosaic.Blocks
	if term.Sextants {
		glyphs = mosaic.Sextants
	}
	return &cellPainter{at: at, renderer: mosaic.New(depth(term, mode), glyphs), shown: make([]mosaic.Cell, at.Area.Dx()*at.Area.Dy())}
}

func depth(term Terminal, mode Mode) mosaic.Depth {
	switch {
	case mode == ASCII && term.Light:
		return mosaic.ASCIILight
	case mode == ASCII:
		return mosaic.ASCIIDark
	case term.Profile == colorprofile.ANSI:
		return mosaic.Colors16
	case term.Profile == colorprofile.ANSI256:
		return mosaic.Colors256
	}
	return mosaic.TrueColor
}

func (p *cellPainter) draw(img image.Image) {
	p.next = p.renderer.Render(img, p.at.Area.Size(), p.at.Mirror)
}

func (p *cellPainter) appendChanges(out []byte, all bool) []byte {
	var pen mosaic.Pen
	area, i := p.at.Area, 0
	for y := area.Min.Y; y < area.Max.Y; y++ {
		cursor := -1 // its column, if it is on this row
		for x := area.Min.X; x < area.Max.X; x, i = x+1, i+1 {
			at := image.Pt(x, y)
			if at.In(p.at.Cover) || !all && p.next[i].Near(p.shown[i]) {
				continue
			}
			if x != cursor {
				out = appendMove(out, at)
			}
			out, p.shown[i], cursor = pen.Append(out, p.next[i]), p.next[i], x+1
		}
	}
	return out
}
