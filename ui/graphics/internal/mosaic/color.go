package mosaic

// Color is a colour that the terminal can show. The zero Color is its default.
type Color uint32

// The top byte of a Color says what the rest holds.
const (
	direct  Color = 1 << 24 // red, green and blue, from the high byte down
	indexed Color = 2 << 24 // one of 256
	basic   Color = 3 << 24 // one of 16
	kind    Color = 0xff << 24
)

// tolerance is the difference in each of red, green and blue, out of 255, that
// is not worth sending. It keeps camera noise from repainting a still scene.
const tolerance = 3

func (c Color) near(d Color) bool {
	return c == d || c&kind == direct && d&kind == direct && within(c>>16, d>>16) && within(c>>8, d>>8) && within(c, d)
}

func within(a, b Color) bool { return a&0xff-b&0xff+tolerance <= 2*tolerance }

type rgb struct{ r, g, b int }

func (p rgb) luma() int { return (77*p.r + 150*p.g + 29*p.b) >> 8 }

func (p rgb) plus(d int) rgb { return rgb{p.r + d, p.g + d, p.b + d} }

func (p rgb) distance(q rgb) int {
	r, g, b := p.r-q.r, p.g-q.g, p.b-q.b
	return 3*r*r + 4*g*g + 2*b*b
}

// bayer is an ordered dither: unlike error diffusion, it holds still in video.
var bayer = [4][4]int{{-15, 1, -11, 5}, {9, -7, 13, -3}, {-9, 7, -13, 3}, {15, -1, 11, -5}}

// quantize picks the colour for p in column x and half row y.
func (d Depth) quantize(p rgb, x, y int) Color {
	switch d {
	case Colors256:
		return indexed | nearest256(p, bayer[y&3][x&3])
	case Colors16:
		return basic | nearest16(p.plus(2*bayer[y&3][x&3]))
	default:
		return direct | Color(p.r<<16|p.g<<8|p.b)
	}
}

var cubeLevels = [6]int{0, 95, 135, 175, 215, 255}

func cubeStep(v int) int {
	if v < 48 {
		return 0
	}
	return max(1, (v-35)/40)
}

// nearest256 chooses between the colour cube and the finer ramp of greys. It
// avoids the first 16 entries, which themes redefine.
func nearest256(p rgb, dither int) Color {
	q := p.plus(dither / 2)
	r, g, b := cubeStep(q.r), cubeStep(q.g), cubeStep(q.b)
	step := min(max((p.luma()-3)/10, 0), 23)
	if grey := (rgb{}).plus(8 + 10*step); p.distance(grey) < p.distance(rgb{cubeLevels[r], cubeLevels[g], cubeLevels[b]}) {
		return Color(232 + step)
	}
	return Color(16 + 36*r + 6*g + b)
}

// palette16 is xterm's.
var palette16 = [16]rgb{
	{0, 0, 0}, {205, 0, 0}, {0, 205, 0}, {205, 205, 0}, {0, 0, 238}, {205, 0, 205}, {0, 205, 205}, {229, 229, 229},
	{127, 127, 127}, {255, 0, 0}, {0, 255, 0}, {255, 255, 0}, {92, 92, 255}, {255, 0, 255}, {0, 255, 255}, {255, 255, 255},
}

func nearest16(p rgb) Color {
	best, least := 0, p.distance(palette16[0])
	for i := range palette16 {
		if d := p.distance(palette16[i]); d < least {
			best, least = i, d
		}
	}
	return Color(best)
}
