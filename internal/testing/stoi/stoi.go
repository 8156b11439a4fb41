// Package stoi scores the delay and intelligibility of heard speech against
// the speech that was said.
//
// It follows STOI (Taal et al., 2011): the correlation of clipped third-octave
// envelopes over 384 ms. A jitter buffer moves the delay during a call, so each
// window is aligned on its own, and pauses are skipped rather than cut out.
// The scores are comparable only with each other.
package stoi

import (
	"math"
	"slices"
	"time"
)

// Rate is the sampling rate of both signals, in Hz.
const Rate = 16000

// Lengths in hops.
const (
	step    = 6         // between the frames that are compared
	span    = 32 * step // one window: 384 ms
	longest = 750       // the greatest delay sought: 1.5 s
	wander  = 125       // how far a window's delay may be from its neighbours'
)

// Result describes what was heard. It is zero if no speech was said.
type Result struct {
	Delay, DelayP90 time.Duration // median and 90th percentile, in steps of 2 ms
	STOI            float64       // 1 for a perfect copy
}

// Score compares two recordings that start at the same instant.
func Score(said, heard []float32) Result {
	x, y := envelopes(said), envelopes(heard)
	y = append(y, make([]bands, max(0, len(x)+longest+wander-len(y)))...)
	var delays []time.Duration
	var sum float64
	for _, start := range spokenWindows(x) {
		around := max(0, start-2*span)
		near := bestLag(x[around:min(len(x), start+3*span)], y[around:], 0, longest, 5)
		window := x[start : start+span]
		lag := bestLag(window, y[start:], max(0, near-wander), near+wander, 1)
		sum += correlation(window, clipped(window, y[start+lag:]))
		delays = append(delays, time.Duration(lag)*hop*time.Second/Rate)
	}
	n := len(delays)
	if n == 0 {
		return Result{}
	}
	slices.Sort(delays)
	return Result{Delay: delays[n/2], DelayP90: delays[n*9/10], STOI: sum / float64(n)}
}

// spokenWindows returns the starts of the windows that are mostly within 40 dB
// of the loudest frame.
func spokenWindows(x []bands) (starts []int) {
	var peak float64
	for i := range x {
		peak = max(peak, x[i].power())
	}
	for start := 0; start+span < len(x); start += span {
		voiced := 0
		for i := range span {
			if x[start+i].power() > peak/1e4 {
				voiced++
			}
		}
		if voiced*10 >= span*7 {
			starts = append(starts, start)
		}
	}
	return starts
}

func bestLag(x, y []bands, from, to, stride int) int {
	best, most := from, math.Inf(-1)
	for lag := from; lag < to; lag += stride {
		if c := correlation(x, y[lag:]); c > most {
			best, most = lag, c
		}
	}
	return best
}

// correlation is the mean over bands of Pearson's coefficient, for the length of x.
func correlation(x, y []bands) float64 {
	var total float64
	for b := range bandCount {
		var n, sx, sy, xx, yy, xy float64
		for i := 0; i < len(x); i += step {
			u, v := x[i][b], y[i][b]
			n, sx, sy, xx, yy, xy = n+1, sx+u, sy+v, xx+u*u, yy+v*v, xy+u*v
		}
		total += (xy - sx*sy/n) / (math.Sqrt(max(0, (xx-sx*sx/n)*(yy-sy*sy/n))) + 1e-9)
	}
	return total / bandCount
}

// clipped scales each band of y to the energy of x, then limits its distortion
// to 15 dB above x, so that one ruined frame does not decide a window.
func clipped(x, y []bands) []bands {
	limit := 1 + math.Pow(10, 15.0/20)
	out := make([]bands, len(x))
	for b := range bandCount {
		var xx, yy float64
		for i := 0; i < len(x); i += step {
			xx, yy = xx+x[i][b]*x[i][b], yy+y[i][b]*y[i][b]
		}
		scale := math.Sqrt(xx) / (math.Sqrt(yy) + 1e-9)
		for i := 0; i < len(x); i += step {
			out[i][b] = min(y[i][b]*scale, x[i][b]*limit)
		}
	}
	return out
}
