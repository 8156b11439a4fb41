package echo

import (
	"math"

	"isc/internal/media/fft"
)

// glide is the number of samples between changes to the filters.
const glide = 48

// corners holds the prewarped frequency of the lower edge of each band.
var corners = func() (c bands) {
	for b := range c {
		c[b] = math.Tan(math.Pi * float64(edges[b]) * lowRate / fft.Size / Rate)
	}
	return c
}()

// equalizer applies a gain to each band with a chain of shelving filters, one
// at each edge. Unlike a transform it adds no delay, and with equal gains it
// does not colour the sound.
type equalizer struct {
	cut     bands // This is one minus the gain in use.
	shelves [bandCount]shelf
}

func (e *equalizer) apply(block *[Block]float32, gains *bands) {
	for rest := block[:]; len(rest) > 0; rest = rest[glide:] {
		for b := range e.cut {
			e.cut[b] += 0.4 * (1 - gains[b] - e.cut[b] + 1e-12)
		}
		for b := 1; b < bandCount; b++ {
			e.shelves[b].tune(corners[b], (1-e.cut[b])/(1-e.cut[b-1]))
		}
		for i, sample := range rest[:glide] {
			// The offset keeps silence from decaying into slow, subnormal numbers.
			v := float64(sample)*(1-e.cut[0]) + 1e-9
			for b := 1; b < bandCount; b++ {
				v = e.shelves[b].filter(v)
			}
			rest[i] = float32(v)
		}
	}
}

// shelf is a second-order high shelf in state-variable form, which stays
// stable and quiet while it is retuned.
type shelf struct {
	a1, a2, a3       float64
	direct, mid, low float64 // These weigh the input, the band-pass and the low-pass.
	s1, s2           float64
}

func (s *shelf) tune(corner, gain float64) {
	root := math.Sqrt(gain)
	g := corner * math.Sqrt(root)
	s.a1 = 1 / (1 + g*(g+math.Sqrt2))
	s.a2, s.a3 = g*s.a1, g*g*s.a1
	s.direct, s.mid, s.low = gain, math.Sqrt2*(1-root)*root, 1-gain
}

func (s *shelf) filter(x float64) float64 {
	d := x - s.s2
	mid, low := s.a1*s.s1+s.a2*d, s.s2+s.a2*s.s1+s.a3*d
	s.s1, s.s2 = 2*mid-s.s1, 2*low-s.s2
	return s.direct*x + s.mid*mid + s.low*low
}
