package echo

import (
	"math"
	"math/cmplx"

	"isc/internal/media/fft"
)

const (
	binAngle = 2 * math.Pi / fft.Size // radians per sample, per bin
	maxDrift = 400e-6 * lowBlock      // samples per block
)

// drift is a phase-locked loop that slides the filter along as the speaker's
// clock gains on the microphone's. At 200 ppm the echo moves by half a cycle of
// 2.5 kHz each second, far faster than the weights could learn.
type drift struct{ rate float64 } // samples per block

func (d *drift) follow(weights *[partitions]fft.Spectrum, predicted, err *fft.Spectrum, noise *[fft.Bins]float64) {
	// A prediction Y that is early by δ leaves the error −jωδY: solve for δ by
	// least squares. The constant holds δ near zero when evidence is weak.
	slope, evidence := 0.0, 30.0
	for k, y := range predicted {
		omega := binAngle * float64(k)
		slope -= omega * imag(err[k]*cmplx.Conj(y)) / noise[k]
		evidence += omega * omega * fft.Power(y) / noise[k]
	}
	early := slope / evidence
	d.rate = max(-maxDrift, min(maxDrift, d.rate+0.02*early))

	turn, step := complex(1, 0), cmplx.Rect(1, -binAngle*(d.rate+0.4*early))
	for k := range fft.Bins {
		for p := range weights {
			weights[p][k] *= turn
		}
		turn *= step
	}
}
