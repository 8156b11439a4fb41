package echo

import (
	"math/cmplx"

	"isc/internal/media/fft"
)

const (
	partitions    = 20 // Each spans 20 ms.
	partitionTaps = 2 * lowBlock
	newShare      = float64(lowBlock) / fft.Size // This part of a window is new.
)

const (
	prior         = 0.1   // A weight about which nothing is known has this variance.
	processNoise  = 0.001 // A weight may change by this share of its power in a block.
	overlapFactor = 0.6   // It is below 1 because overlapping windows are not independent.
	trimmed       = 3     // This many partitions are cut back to their length in each block.
)

// filter predicts the echo: a partitioned frequency-domain Kalman filter. Each
// weight has a variance and moves in proportion to the share of the error that
// this variance explains. So the filter learns fast at first, and holds still
// under a near talker with no detector to get wrong.
type filter struct {
	weights  [partitions]fft.Spectrum
	variance [partitions][fft.Bins]float64
	noise    [fft.Bins]float64 // This is the recent power of the error.
	nextTrim int

	// These describe the latest block.
	estimate, residue [lowBlock]float32
	predicted, err    fft.Spectrum      // These are their spectra.
	uncertainty       [fft.Bins]float64 // This is the variance of the prediction.

	remaining float64 // This is the recent mean square of the residue.
}

// step predicts one block and learns from it, raising every variance by addedVariance.
func (f *filter) step(far *history, mic *[lowBlock]float32, addedVariance float64) {
	f.uncertainty = f.predict(far, &f.estimate)
	for i, v := range mic {
		f.residue[i] = v - f.estimate[i]
	}
	f.predicted, f.err = blockSpectrum(&f.estimate), blockSpectrum(&f.residue)
	f.remaining += smoothing * (meanSquare(f.residue[:]) + 1 - f.remaining)
	f.adapt(far, &f.err, &f.uncertainty, addedVariance)
	f.trim()
}

// resetVariance keeps the weights but drops all confidence in them.
func (f *filter) resetVariance() {
	for p := range f.variance {
		for k := range f.variance[p] {
			f.variance[p][k] = prior
		}
	}
}

// predict filters what was played, and returns the variance of the result.
func (f *filter) predict(far *history, estimate *[lowBlock]float32) (uncertainty [fft.Bins]float64) {
	var sum fft.Spectrum
	for p := range partitions {
		x, w, v := far.at(p), &f.weights[p], &f.variance[p]
		for k := range sum {
			sum[k] += w[k] * x.bins[k]
			uncertainty[k] += v[k] * x.power[k]
		}
	}
	var y fft.Signal
	sum.Inverse(&y)
	for i := range estimate {
		estimate[i] = float32(y[fft.Size-lowBlock+i])
	}
	return uncertainty
}

func (f *filter) adapt(far *history, err *fft.Spectrum, uncertainty *[fft.Bins]float64, addedVariance float64) {
	var scale [fft.Bins]float64
	for k := range scale {
		f.noise[k] += 0.5 * (fft.Power(err[k]) + lowBlock - f.noise[k])
		scale[k] = 1 / (uncertainty[k] + f.noise[k]/(2*newShare))
	}
	for p := range partitions {
		x, w, v := far.at(p), &f.weights[p], &f.variance[p]
		for k := range scale {
			gain := v[k] * scale[k]
			d := cmplx.Conj(x.bins[k]) * err[k]
			w[k] += complex(gain*real(d), gain*imag(d))
			v[k] += addedVariance + processNoise*(fft.Power(w[k])-v[k]) - overlapFactor*newShare*gain*x.power[k]*v[k]
		}
	}
}

// trim removes the taps that would wrap round the window, from a few
// partitions in turn: doing all in every block would triple the cost.
func (f *filter) trim() {
	var taps fft.Signal
	for range trimmed {
		w := &f.weights[f.nextTrim]
		w.Inverse(&taps)
		clear(taps[partitionTaps:])
		w.Forward(&taps)
		f.nextTrim = (f.nextTrim + 1) % partitions
	}
}

// slip moves the filter later by some blocks, to match a reference that has
// jumped ahead by as many; or earlier, for one that was held back.
func (f *filter) slip(blocks int) {
	if blocks == 0 {
		return
	}
	var response [partitions * partitionTaps]float64
	var taps fft.Signal
	for p := range partitions {
		f.weights[p].Inverse(&taps)
		copy(response[p*partitionTaps:], taps[:partitionTaps])
	}
	old := f.variance
	for p := range partitions {
		from := p*partitionTaps - blocks*lowBlock
		clear(taps[:])
		for i := max(0, -from); i < min(partitionTaps, len(response)-from); i++ {
			taps[i] = response[from+i]
		}
		f.weights[p].Forward(&taps)
		first, last := partitionOf(from), partitionOf(from+partitionTaps-1)
		for k := range fft.Bins {
			f.variance[p][k] = (old[first][k] + old[last][k]) / 2
		}
	}
}

func partitionOf(tap int) int { return max(0, min(partitions-1, tap/partitionTaps)) }

// blockSpectrum transforms a block at the end of an otherwise empty window.
func blockSpectrum(block *[lowBlock]float32) (s fft.Spectrum) {
	var window fft.Signal
	slide(&window, block)
	s.Forward(&window)
	return s
}
