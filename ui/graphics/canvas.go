package graphics

import (
	"image"
	"strconv"

	"github.com/charmbracelet/colorprofile"
)

// Terminal describes where the output goes.
type Terminal struct {
	Size image.Point // columns and rows
	// Profile is the colour depth, as from colorprofile.Detect, which honours
	// NO_COLOR.
	Profile colorprofile.Profile
	Light   bool // the background is light, so dense characters look dark
}

// A cell is a character, or a half block in two colours. The zero cell is one
// that the canvas leaves alone.
type cell struct {
	top, bottom ink
	char        byte
}

const halfBlock = 0xff // as cell.char

// Canvas remembers what was drawn and what the terminal shows. It is not safe
// for concurrent use.
type Canvas struct {
	term        Terminal
	ascii       bool
	next, shown []cell
	sampler     sampler
}

// NewCanvas returns a canvas with nothing drawn on it.
func NewCanvas(mode Mode, term Terminal) *Canvas {
	term.Size = image.Pt(max(term.Size.X, 0), max(term.Size.Y, 0))
	cells := term.Size.X * term.Size.Y
	return &Canvas{
		term:  term,
		ascii: mode == ASCII || term.Profile < colorprofile.ANSI,
		next:  make([]cell, cells),
		shown: make([]cell, cells),
	}
}

// Fit returns the largest rectangle of cells, centred in area, that has the
// shape of a picture of the given size in pixels. A cell is taken to be twice
// as tall as it is wide.
func Fit(picture image.Point, area image.Rectangle) image.Rectangle {
	if picture.X <= 0 || picture.Y <= 0 || area.Empty() {
		return image.Rectangle{}
	}
	size := area.Size()
	// Within half a row of the right shape, the area is used whole.
	if rows := (size.X*picture.Y + picture.X) / (2 * picture.X); rows <= size.Y {
		size.Y = max(rows, 1)
	} else {
		size.X = max(2*size.Y*picture.X/picture.Y, 1)
	}
	corner := area.Min.Add(area.Size().Sub(size).Div(2))
	return image.Rectangle{Min: corner, Max: corner.Add(size)}
}

// Draw fits img into area, given in cells, and blanks the rest of area. An
// *image.YCbCr is read as video: BT.601, limited range. It is not retained.
func (c *Canvas) Draw(img image.Image, area image.Rectangle) { c.draw(img, area, false) }

// DrawMirrored is Draw with left and right swapped, as for a self view.
func (c *Canvas) DrawMirrored(img image.Image, area image.Rectangle) { c.draw(img, area, true) }

func (c *Canvas) draw(img image.Image, area image.Rectangle, mirror bool) {
	area = area.Intersect(image.Rectangle{Max: c.term.Size})
	c.fill(area, cell{char: ' '})
	area = Fit(img.Bounds().Size(), area)
	if area.Empty() {
		return
	}
	width := area.Dx()
	pixels := c.sampler.sample(img, width, 2*area.Dy())
	for y := range area.Dy() {
		row := c.next[(area.Min.Y+y)*c.term.Size.X+area.Min.X:]
		for x := range width {
			from := 2*y*width + x
			if mirror {
				from += width - 1 - 2*x
			}
			row[x] = c.cell(pixels[from], pixels[from+width], x, y)
		}
	}
}

const ramp = " .:-=+*#%@" // from least ink to most

func (c *Canvas) cell(top, bottom rgb, x, y int) cell {
	if !c.ascii {
		return cell{quantize(c.term.Profile, top, x, 2*y), quantize(c.term.Profile, bottom, x, 2*y+1), halfBlock}
	}
	level := (top.luma() + bottom.luma()) / 2
	if c.term.Light {
		level = 255 - level
	}
	return cell{char: ramp[level*len(ramp)/256]}
}

// Release gives up area, so that text can lie over a picture. The cells are
// not erased.
func (c *Canvas) Release(area image.Rectangle) {
	c.fill(area.Intersect(image.Rectangle{Max: c.term.Size}), cell{})
}

func (c *Canvas) fill(area image.Rectangle, with cell) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			c.next[y*c.term.Size.X+x] = with
		}
	}
}

// Invalidate says that something else wrote over the pictures, so that all
// their cells have to be sent again.
func (c *Canvas) Invalidate() { clear(c.shown) }

// AppendChanges appends the output that brings the terminal up to date, which
// is none if nothing visibly changed. The output leaves the cursor and the
// text attributes as it found them.
func (c *Canvas) AppendChanges(out []byte) []byte {
	start := len(out)
	pen := pen{profile: c.term.Profile}
	cursor := -1 // index of the cell under the cursor
	for i, next := range c.next {
		if next.char == 0 {
			c.shown[i] = next
			continue
		}
		if next.resembles(c.shown[i]) {
			continue
		}
		if len(out) == start {
			out = append(out, "\x1b7\x1b[m"...)
		}
		if x := i % c.term.Size.X; i != cursor || x == 0 {
			out = appendMove(out, x, i/c.term.Size.X)
		}
		out = pen.appendCell(out, next)
		c.shown[i], cursor = next, i+1
	}
	if len(out) > start {
		out = append(out, "\x1b[m\x1b8"...)
	}
	return out
}

func (c cell) resembles(d cell) bool {
	return c.char == d.char && c.top.resembles(d.top) && c.bottom.resembles(d.bottom)
}

func appendMove(out []byte, x, y int) []byte {
	out = strconv.AppendInt(append(out, "\x1b["...), int64(y+1), 10)
	out = strconv.AppendInt(append(out, ';'), int64(x+1), 10)
	return append(out, 'H')
}
