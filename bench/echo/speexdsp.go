package main

/*
#cgo pkg-config: speexdsp
#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>

static void cancel(int rate, int frame, int tail, const short *far, const short *mic, short *out, int n) {
	SpeexEchoState *e = speex_echo_state_init(frame, tail);
	SpeexPreprocessState *p = speex_preprocess_state_init(frame, rate); // denoises by default
	speex_echo_ctl(e, SPEEX_ECHO_SET_SAMPLING_RATE, &rate);
	speex_preprocess_ctl(p, SPEEX_PREPROCESS_SET_ECHO_STATE, e);
	for (int at = 0; at + frame <= n; at += frame) {
		speex_echo_cancellation(e, mic + at, far + at, out + at);
		speex_preprocess_run(p, out + at);
	}
	speex_preprocess_state_destroy(p);
	speex_echo_state_destroy(e);
}
*/
import "C"

import (
	"fmt"
	"math"
	"time"

	"isc/internal/media/echo"
	"isc/internal/media/speex"
)

const (
	peerRate   = 16000 // Hz
	ratio      = echo.Rate / peerRate
	resampling = 2 * time.Millisecond // down and up again
)

// speexdsp is that library's canceller followed by its preprocessor.
type speexdsp struct{ frame, tail time.Duration }

func (s speexdsp) String() string { return fmt.Sprintf("speexdsp, frame %v, tail %v", s.frame, s.tail) }

// call is given far in step with mic, so a bursty speaker costs it nothing.
func (s speexdsp) call(far, mic []float32) []float32 {
	played, heard := narrow(far), narrow(mic)
	out := make([]C.short, len(heard))
	C.cancel(peerRate, samples(s.frame), samples(s.tail), &played[0], &heard[0], &out[0], C.int(len(out)))
	clean := make([]float32, len(out))
	for i, v := range out {
		clean[i] = float32(v)
	}
	return resample(clean, peerRate, echo.Rate)
}

// delay is the preprocessor's overlap of one frame, plus the resampling.
func (s speexdsp) delay() time.Duration { return s.frame + resampling }

func samples(d time.Duration) C.int { return C.int(d * peerRate / time.Second) }

func narrow(x []float32) []C.short {
	out := make([]C.short, len(x)/ratio)
	for i, v := range resample(x, echo.Rate, peerRate) {
		out[i] = C.short(max(math.MinInt16, min(math.MaxInt16, v)))
	}
	return out
}

func resample(x []float32, from, to int) []float32 {
	r := speex.NewResampler(from, to)
	defer r.Close()
	out := make([]float32, int64(len(x))*int64(to)/int64(from))
	r.Convert(out, x)
	return out
}
