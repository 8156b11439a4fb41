// Package speex binds the resampler of the system's speexdsp.
package speex

/*
#cgo pkg-config: speexdsp
#cgo noescape resample
#cgo nocallback resample
#include <speex/speex_resampler.h>

static void resample(SpeexResamplerState *s, const float *in, spx_uint32_t n, float *out, spx_uint32_t room) {
	speex_resampler_process_float(s, 0, in, &n, out, &room);
}
*/
import "C"

// quality 2 has a filter of 32 samples at the lower rate.
const quality = 2

// Resampler converts one channel between two rates. It delays the signal by 16
// samples of the lower one.
type Resampler struct{ state *C.SpeexResamplerState }

// NewResampler takes rates in Hz. It panics unless they are positive.
func NewResampler(from, to int) *Resampler {
	var code C.int
	state := C.speex_resampler_init(1, C.spx_uint32_t(from), C.spx_uint32_t(to), quality, &code)
	if state == nil {
		panic("speex: " + C.GoString(C.speex_resampler_strerror(code)))
	}
	return &Resampler{state}
}

// Convert fills out from in. Their lengths must be in the ratio of the rates.
func (r *Resampler) Convert(out, in []float32) {
	C.resample(r.state, (*C.float)(&in[0]), C.spx_uint32_t(len(in)), (*C.float)(&out[0]), C.spx_uint32_t(len(out)))
}

// Close frees the resampler, which must not be used again.
func (r *Resampler) Close() { C.speex_resampler_destroy(r.state) }
