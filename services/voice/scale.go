package voice

import (
	"math"
	"slices"
)

// Lengths in samples.
const (
	shortestPeriod = SampleRate / 400 // of a voice's pitch
	longestPeriod  = SampleRate / 66
	// overlap is how long a splice takes to fade from one side to the other.
	overlap = BlockSamples
)

// These functions change the length of sound and not its pitch, by waveform
// similarity overlap-add (WSOLA): they splice where the wave repeats itself.

// cut removes n samples from the start of sound, which must hold n + overlap.
func cut(sound []int16, n int) []int16 {
	start := [overlap]int16(sound)
	crossFade(start[:], sound[n:])
	return slices.Delete(sound, 0, n)
}

// repeat puts the last n samples of past before sound, which must hold overlap.
func repeat(past, sound []int16, n int) []int16 {
	start := [overlap]int16(sound)
	sound = slices.Insert(sound, 0, past[len(past)-n:]...)
	crossFade(start[:], sound)
	return sound
}

// period returns the distance at which sound best repeats the overlap samples at
// an index, and how well, from 0 to 1. It looks ahead if direction is 1 and back if -1.
func period(sound []int16, at, direction int) (length int, likeness float64) {
	const stride = 4 // Pitch lies far below the 6 kHz that this leaves.
	length = shortestPeriod
	for lag := shortestPeriod; lag <= longestPeriod && at+direction*lag+overlap <= len(sound); lag++ {
		a, b := sound[at:][:overlap], sound[at+direction*lag:][:overlap]
		var ab, aa, bb int64
		for i := 0; i < overlap; i += stride {
			x, y := int64(a[i]), int64(b[i])
			ab, aa, bb = ab+x*y, aa+x*x, bb+y*y
		}
		// Unlike a correlation, this also falls when the two differ in loudness.
		if match := 2 * float64(ab) / math.Max(1, float64(aa+bb)); match > likeness {
			length, likeness = lag, match
		}
	}
	return length, likeness
}
