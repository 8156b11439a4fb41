package audio

import (
	"math"
	"testing"
)

func TestResamplingKeepsPitchLevelAndTiming(t *testing.T) {
	sine := func(i, rate int) float64 { return 0.5 * math.Sin(2*math.Pi*997*float64(i)/float64(rate)) }
	for _, rate := range []int{4000, 8000, 11025, 16000, 44100, 47999, sampleRate, 96000, 384000} {
		taken := 0
		r := newResampler(rate, func() (float64, error) {
			taken++
			return sine(taken-1, rate), nil
		})
		defer r.close()
		block := make([]int16, blockSamples)
		for n := range 20 {
			if err := r.read(block); err != nil {
				t.Fatal(err)
			}
			if n == 0 {
				continue // The filter rings at the abrupt start.
			}
			for i, got := range block {
				if want := sine(n*blockSamples+i, sampleRate) * (1 << 15); math.Abs(float64(got)-want) > 4 {
					t.Fatalf("from %d Hz, sample %d of block %d is %d, want %.0f", rate, i, n, got, want)
				}
			}
		}
	}
}
