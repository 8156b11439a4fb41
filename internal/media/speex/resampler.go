// Package speex binds the resampler of the system's speexdsp.
package speex

/*
#cgo pkg-config: speexdsp
#cgo noescape speex_resampler_process_float
#cgo nocallback speex_resampler_process_float
#include <speex/speex_resampler.h>
*/
import "C"

const (
	liveQuality = 2 // Its filter spans 32 samples of the lower rate.
	fileQuality = 5 // Its filter spans 80, and keeps more of the treble.
)

// Resampler converts one channel between two rates.
type Resampler struct{ state *C.SpeexResamplerState }

// NewResampler returns a resampler for live sound, which it delays by 16 samples
// of the lower rate. Rates are in Hz. It panics unless they are positive.
func NewResampler(from, to int) *Resampler { return newResampler(from, to, liveQuality) }

// NewFileResampler is like NewResampler, for input that can be read ahead. It
// has a better filter, and its output starts with no delay.
func NewFileResampler(from, to int) *Resampler {
	r := newResampler(from, to, fileQuality)
	C.speex_resampler_skip_zeros(r.state)
	return r
}

func newResampler(from, to int, quality C.int) *Resampler {
	var code C.int
	state := C.speex_resampler_init(1, C.spx_uint32_t(from), C.spx_uint32_t(to), quality, &code)
	if state == nil {
		panic("speex: " + C.GoString(C.speex_resampler_strerror(code)))
	}
	return &Resampler{state}
}

// Convert resamples until in is used up or out is full, and returns how many
// samples it read and wrote. Neither slice may be empty.
func (r *Resampler) Convert(out, in []float32) (read, written int) {
	inLen, outLen := C.spx_uint32_t(len(in)), C.spx_uint32_t(len(out))
	C.speex_resampler_process_float(r.state, 0, (*C.float)(&in[0]), &inLen, (*C.float)(&out[0]), &outLen)
	return int(inLen), int(outLen)
}

// Close frees the resampler, which must not be used again.
func (r *Resampler) Close() { C.speex_resampler_destroy(r.state) }
