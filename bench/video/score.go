//go:build linux

package main

import (
	"fmt"
	"slices"
	"time"
)

// A sighting is one picture on the screen.
type sighting struct {
	at      time.Time
	legible bool // whether its stamp passed the check
	number  int
	psnr    float64
}

// A result is one row of the table. Delay and PSNR are medians.
type result struct {
	fps                     float64
	delay, delayP95, freeze float64 // ms
	psnr, psnrP1            float64 // dB
	garbled                 int     // pictures with a wrong stamp, warm-up included
	age, ageP95             float64 // ms
	kbit                    float64
}

// score judges what was shown of count frames. Only a frame's first showing counts.
func score(began time.Time, count int, shown []sighting) (result, error) {
	var (
		r             result
		delays, psnrs []float64
		previous      time.Time
	)
	seen := make([]bool, count)
	for _, s := range shown {
		switch {
		case !s.legible || s.number >= count:
			r.garbled++
		case s.number >= warmUp && !seen[s.number]:
			if len(delays) > 0 {
				r.freeze = max(r.freeze, milliseconds(s.at.Sub(previous)))
			}
			seen[s.number], previous = true, s.at
			delays = append(delays, milliseconds(s.at.Sub(takenAt(began, s.number))))
			psnrs = append(psnrs, s.psnr)
		}
	}
	if len(delays) == 0 {
		return r, fmt.Errorf("none of the %d pictures shown was a legible frame from after the warm-up", len(shown))
	}
	// A picture that stops for good is frozen until the camera's last frame.
	r.freeze = max(r.freeze, milliseconds(takenAt(began, count-1).Sub(previous)))
	r.fps = float64(len(delays)) / float64(count-warmUp) * fps
	r.delay, r.delayP95 = percentile(delays, 50), percentile(delays, 95)
	r.psnr, r.psnrP1 = percentile(psnrs, 50), percentile(psnrs, 1)
	return r, nil
}

// ages returns the mean and the 95th percentile of how long each frame waited until it or a later
// one was shown, in ms. Unlike delay, that counts skipped frames and freezes against a program.
func ages(began time.Time, count int, shown []sighting) (mean, p95 float64) {
	var waits []float64
	next := warmUp
	reach := func(number int, at time.Time) {
		for ; next <= number; next++ {
			waits = append(waits, milliseconds(at.Sub(takenAt(began, next))))
		}
	}
	for _, s := range shown {
		if s.legible && s.number < count {
			reach(s.number, s.at)
		}
	}
	reach(count-1, takenAt(began, count).Add(lastWait))
	for _, wait := range waits {
		mean += wait / float64(len(waits))
	}
	return mean, percentile(waits, 95)
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// percentile sorts values, and interpolates between the two nearest.
func percentile(values []float64, percent float64) float64 {
	slices.Sort(values)
	rank := percent / 100 * float64(len(values)-1)
	below := int(rank)
	above := min(below+1, len(values)-1)
	return values[below] + (values[above]-values[below])*(rank-float64(below))
}
