// Package fft transforms real signals of one fixed length.
package fft

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// Size is the length of a signal, and Bins that of its spectrum, which runs
// from zero to half the sampling rate.
const (
	Size = 512
	Bins = half + 1
	half = Size / 2
)

type (
	// Signal is a stretch of samples.
	Signal [Size]float64
	// Spectrum is the unscaled transform of a Signal.
	Spectrum [Bins]complex128
)

var twiddle = func() (w Spectrum) {
	for k := range w {
		w[k] = cmplx.Rect(1, -2*math.Pi*float64(k)/Size)
	}
	return w
}()

// Forward sets s to the spectrum of x. Even and odd samples travel as the two
// parts of one complex signal of half the length.
func (s *Spectrum) Forward(x *Signal) {
	var z [half]complex128
	for i := range z {
		z[bits.Reverse8(uint8(i))] = complex(x[2*i], x[2*i+1])
	}
	butterflies(&z)
	for k := range s {
		a, b := z[k%half], cmplx.Conj(z[(half-k)%half])
		s[k] = (a+b)*0.5 - (a-b)*0.5i*twiddle[k]
	}
}

// Inverse sets x to the signal whose spectrum is s.
func (s *Spectrum) Inverse(x *Signal) {
	var z [half]complex128
	for k := range z {
		a, b := cmplx.Conj(s[k]), s[half-k]
		z[bits.Reverse8(uint8(k))] = a + b - (a-b)*1i*twiddle[k]
	}
	butterflies(&z)
	for i, v := range &z {
		x[2*i], x[2*i+1] = real(v)/Size, -imag(v)/Size
	}
}

// Power is the squared magnitude of a bin.
func Power(c complex128) float64 { return real(c)*real(c) + imag(c)*imag(c) }

// butterflies transforms z, which is in bit-reversed order, in place.
func butterflies(z *[half]complex128) {
	for span := 1; span < half; span *= 2 {
		stride := half / span
		for k := range span {
			w := twiddle[k*stride]
			for i := k; i < half; i += 2 * span {
				j := uint8(i + span)
				t := z[j] * w
				z[i], z[j] = z[i]+t, z[i]-t
			}
		}
	}
}
