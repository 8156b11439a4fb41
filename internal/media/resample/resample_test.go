package resample

import (
	"testing"

	"pgregory.net/rapid"
)

func TestWeightsAddUpAndStayInside(t *testing.T) {
	var f Filter
	rapid.Check(t, func(t *rapid.T) {
		from, to := rapid.IntRange(1, 2000).Draw(t, "from"), rapid.IntRange(1, 2000).Draw(t, "to")
		f.Prepare(from, to, rapid.Bool().Draw(t, "mirror"))
		for i, first := range f.First {
			sum := 0
			for _, w := range f.WeightsOf(i) {
				sum += int(w)
			}
			if sum != Unit || first < 0 || int(first)+f.Taps > from {
				t.Fatalf("output %d weighs %d, from input %d", i, sum, first)
			}
		}
	})
}
