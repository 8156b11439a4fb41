package audio

import "math"

const (
	lobes  = 12  // of the windowed sinc, on each side
	phases = 256 // positions between two input samples that have their own filter
)

// resampler converts a file's rate to sampleRate. Devices have their own.
type resampler struct {
	next    func() (float64, error)
	rate    int
	ahead   int       // of the output over the input, in 1/sampleRate of an input sample
	history []float64 // the latest input, oldest first
	filters [phases][]float64
}

func newResampler(rate int, next func() (float64, error)) *resampler {
	cutoff := min(1, sampleRate/float64(rate))
	half := int(math.Ceil(lobes / cutoff))
	if rate == sampleRate {
		half = 1
	}
	r := &resampler{next: next, rate: rate, ahead: (half + 1) * sampleRate, history: make([]float64, 2*half)}
	for phase := range r.filters {
		filter := make([]float64, 2*half)
		for i := range filter {
			x := float64(i-half+1) - float64(phase)/phases
			filter[i] = cutoff * sinc(cutoff*x) * sinc(x/float64(half)) // Lanczos
		}
		r.filters[phase] = filter
	}
	return r
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

func (r *resampler) read(block []int16) error {
	for i := range block {
		for ; r.ahead >= sampleRate; r.ahead -= sampleRate {
			sample, err := r.next()
			if err != nil {
				return err
			}
			r.history[copy(r.history, r.history[1:])] = sample
		}
		var sum float64
		for tap, weight := range r.filters[r.ahead*phases/sampleRate] {
			sum += weight * r.history[tap]
		}
		block[i] = int16(min(max(math.Round(sum*(1<<15)), math.MinInt16), math.MaxInt16))
		r.ahead += r.rate
	}
	return nil
}
