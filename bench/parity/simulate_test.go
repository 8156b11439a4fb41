package main

import (
	"math"
	"testing"
)

func TestScheme4MeetsItsTargets(t *testing.T) {
	for loss, limit := range map[float64]float64{0.1: 0.05, 0.2: 1, 0.3: 3} {
		if got := percentMissing(simulate(4, model{}, loss), longWait); got >= limit {
			t.Errorf("loss %v left %.3f%%, want under %v%%", loss, got, limit)
		}
	}
}

func TestModelsLoseWhatTheyClaim(t *testing.T) {
	for _, m := range []model{{}, {shared: true, burst: 2}} {
		if got := percentMissing(simulate(0, m, 0.2), longWait); math.Abs(got-20) > 0.5 {
			t.Errorf("%+v lost %.2f%%, want 20%%", m, got)
		}
	}
}
