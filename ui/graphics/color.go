package graphics

import (
	"strconv"

	"github.com/charmbracelet/colorprofile"
)

// An ink is a colour that the terminal can show. The zero ink is its default.
type ink struct {
	rgb
	code uint16 // 1 + palette index, or direct
}

const direct = 257

// tolerance is the difference in each of red, green and blue, out of 255, that
// is not worth sending. It keeps camera noise from repainting a still scene.
const tolerance = 3

func (a ink) resembles(b ink) bool {
	return a.code == b.code && near(a.r, b.r) && near(a.g, b.g) && near(a.b, b.b)
}

func near(a, b uint8) bool { return uint(int(a)-int(b)+tolerance) <= 2*tolerance }

// bayer is an ordered dither: unlike error diffusion, it holds still in video.
var bayer = [4][4]int{{-15, 1, -11, 5}, {9, -7, 13, -3}, {-9, 7, -13, 3}, {15, -1, 11, -5}}

// quantize picks the ink for pixel p at x, y.
func quantize(profile colorprofile.Profile, p rgb, x, y int) ink {
	switch profile {
	case colorprofile.ANSI256:
		return ink{code: 1 + nearest256(p, bayer[y&3][x&3])}
	case colorprofile.ANSI:
		return ink{code: 1 + nearest16(p.plus(2*bayer[y&3][x&3]))}
	default:
		return ink{p, direct}
	}
}

func (p rgb) plus(d int) rgb {
	return rgb{clamp(int(p.r) + d), clamp(int(p.g) + d), clamp(int(p.b) + d)}
}

func (p rgb) distance(q rgb) int {
	r, g, b := int(p.r)-int(q.r), int(p.g)-int(q.g), int(p.b)-int(q.b)
	return 3*r*r + 4*g*g + 2*b*b
}

var cubeLevels = [6]uint8{0, 95, 135, 175, 215, 255}

func cubeStep(v uint8) uint16 {
	if v < 48 {
		return 0
	}
	return uint16(max(1, (int(v)-35)/40))
}

// nearest256 chooses between the colour cube and the finer ramp of greys. It
// avoids the first 16 entries, which themes redefine.
func nearest256(p rgb, dither int) uint16 {
	q := p.plus(dither / 2)
	r, g, b := cubeStep(q.r), cubeStep(q.g), cubeStep(q.b)
	step := min(max((p.luma()-3)/10, 0), 23)
	if grey := (rgb{}).plus(8 + 10*step); p.distance(grey) < p.distance(rgb{cubeLevels[r], cubeLevels[g], cubeLevels[b]}) {
		return 232 + uint16(step)
	}
	return 16 + 36*r + 6*g + b
}

// palette16 is xterm's.
var palette16 = [16]rgb{
	{0, 0, 0}, {205, 0, 0}, {0, 205, 0}, {205, 205, 0}, {0, 0, 238}, {205, 0, 205}, {0, 205, 205}, {229, 229, 229},
	{127, 127, 127}, {255, 0, 0}, {0, 255, 0}, {255, 255, 0}, {92, 92, 255}, {255, 0, 255}, {0, 255, 255}, {255, 255, 255},
}

func nearest16(p rgb) uint16 {
	best, least := 0, p.distance(palette16[0])
	for i, q := range palette16 {
		if d := p.distance(q); d < least {
			best, least = i, d
		}
	}
	return uint16(best)
}

// A pen tracks the terminal's current colours, to set only those that differ.
type pen struct {
	profile colorprofile.Profile
	fg, bg  ink
}

// The first SGR parameter of each layer's colours.
const (
	foreground = 30
	background = 40
)

func (p *pen) appendCell(out []byte, c cell) []byte {
	if c.char != halfBlock {
		if p.fg != (ink{}) || p.bg != (ink{}) {
			out, p.fg, p.bg = append(out, "\x1b[m"...), ink{}, ink{}
		}
		return append(out, c.char)
	}
	// The lower half block is the one that fonts draw without a gap.
	flat := c.top.resembles(c.bottom)
	setBg, setFg := !p.bg.resembles(c.top), !flat && !p.fg.resembles(c.bottom)
	if setBg || setFg {
		out = append(out, "\x1b["...)
		if setBg {
			out, p.bg = p.appendInk(out, background, c.top), c.top
		}
		if setFg {
			out, p.fg = p.appendInk(out, foreground, c.bottom), c.bottom
		}
		out[len(out)-1] = 'm'
	}
	if flat {
		return append(out, ' ')
	}
	return append(out, "▄"...)
}

func (p *pen) appendInk(out []byte, layer uint8, c ink) []byte {
	index := uint8(c.code - 1)
	switch p.profile {
	case colorprofile.ANSI:
		return appendParameters(out, layer+index%8+index/8*60)
	case colorprofile.ANSI256:
		return appendParameters(out, layer+8, 5, index)
	default:
		return appendParameters(out, layer+8, 2, c.r, c.g, c.b)
	}
}

var parameters = func() (table [256]string) {
	for i := range table {
		table[i] = strconv.Itoa(i) + ";"
	}
	return table
}()

func appendParameters(out []byte, values ...uint8) []byte {
	for _, v := range values {
		out = append(out, parameters[v]...)
	}
	return out
}
