package stoi

import (
	"math/rand/v2"
	"testing"
	"time"
)

// babble is three seconds of noise whose level changes with each syllable.
func babble(seed uint64) []float32 {
	random := rand.New(rand.NewPCG(seed, 0))
	x, level := make([]float32, 3*Rate), 0.0
	for i := range x {
		if i%(Rate/10) == 0 {
			level = 0.1 + random.Float64()
		}
		x[i] = float32(level * random.NormFloat64())
	}
	return x
}

func TestScore(t *testing.T) {
	said := babble(1)
	late := append(make([]float32, Rate*120/1000), said...)
	if got := Score(said, late); got.Delay != 120*time.Millisecond || got.DelayP90 != got.Delay || got.STOI < 0.999 {
		t.Errorf("a late copy: %+v", got)
	}
	if got := Score(said, babble(2)); got.STOI > 0.7 {
		t.Errorf("other speech: %+v", got)
	}
	if got := Score(said, nil); got.STOI != 0 {
		t.Errorf("nothing heard: %+v", got)
	}
	if got := Score(make([]float32, Rate), said); got != (Result{}) {
		t.Errorf("nothing said: %+v", got)
	}
}
