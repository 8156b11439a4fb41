package stoi

import (
	"math"

	"isc/internal/media/fft"
)

const (
	hop       = 32  // samples: 2 ms
	frame     = 410 // samples: 25.6 ms
	bandCount = 15  // third octaves, the lowest centred on 150 Hz
)

// bands holds one frame's amplitude in each third octave.
type bands [bandCount]float64

func (a *bands) power() (sum float64) {
	for _, v := range a {
		sum += v * v
	}
	return sum
}

// envelopes returns a frame for every hop of the signal.
func envelopes(signal []float32) (out []bands) {
	var hann [frame]float64
	for i := range hann {
		hann[i] = 0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/(frame-1))
	}
	var edges [bandCount + 1]int
	for b := range edges {
		edges[b] = int(math.Ceil(150 * math.Exp2((float64(b)-0.5)/3) * fft.Size / Rate))
	}
	var x fft.Signal
	var spectrum fft.Spectrum
	for ; len(signal) >= frame; signal = signal[hop:] {
		for i, w := range &hann {
			x[i] = w * float64(signal[i])
		}
		spectrum.Forward(&x)
		var a bands
		for b := range a {
			for _, bin := range spectrum[edges[b]:edges[b+1]] {
				a[b] += fft.Power(bin)
			}
			a[b] = math.Sqrt(a[b])
		}
		out = append(out, a)
	}
	return out
}
