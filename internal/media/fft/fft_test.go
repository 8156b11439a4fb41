package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestAgainstTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var x, back Signal
	for i := range x {
		x[i] = random.NormFloat64()
	}
	var s Spectrum
	s.Forward(&x)
	for k, got := range s {
		var want complex128
		for i, v := range x {
			want += cmplx.Rect(v, -2*math.Pi*float64(i*k)/Size)
		}
		if cmplx.Abs(got-want) > 1e-9 {
			t.Fatalf("bin %d is %v, want %v", k, got, want)
		}
	}
	s.Inverse(&back)
	for i := range x {
		if math.Abs(back[i]-x[i]) > 1e-12 {
			t.Fatalf("sample %d came back as %v, want %v", i, back[i], x[i])
		}
	}
}
