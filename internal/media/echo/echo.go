// Package echo cleans the microphone's signal: it cancels the loudspeaker's
// echo, suppresses steady noise and evens out the level.
//
//	Played → reference ─ 16 kHz ─┐
//	Clean ─┬─ 16 kHz ─────── canceller ─── suppressor
//	       │                     │ echo        │ a gain for each band
//	       └─ 2 ms ──────────── (−) ────── equalizer ── leveller →
//
// The voice itself is never resampled or transformed, so with nothing to remove
// it passes unchanged. Played shares only the reference queue with Clean.
package echo

import (
	"math"
	"sync"
	"sync/atomic"

	"isc/internal/media/speex"
)

// Blocks are mono and last 10 ms.
const (
	Rate  = 48000 // Hz
	Block = 480   // samples

	lowRate  = 16000
	lowBlock = 160
	latency  = 96 // Resampling down and up again delays by this many samples.
)

// Settings switches each stage on.
type Settings struct{ Echo, Denoise, Gain bool }

// Processor cleans one microphone of the sound of one speaker.
type Processor struct {
	settings  atomic.Pointer[Settings]
	reference reference

	mu                   sync.Mutex // It keeps Close from freeing what Clean is using.
	closed               bool
	micDown, farDown, up *speex.Resampler
	delayed              [latency + Block]float32
	canceller            canceller
	suppressor           suppressor
	equalizer            equalizer
	leveller             leveller
}

// New returns a Processor, which the caller must close.
func New(s Settings) *Processor {
	p := &Processor{
		micDown: speex.NewResampler(Rate, lowRate),
		farDown: speex.NewResampler(Rate, lowRate),
		up:      speex.NewResampler(lowRate, Rate),
	}
	p.Set(s)
	return p
}

// Set changes the settings. Any goroutine may call it at any time.
func (p *Processor) Set(s Settings) { p.settings.Store(&s) }

// Played takes a copy of a block that the speaker has just been given.
func (p *Processor) Played(block []int16) { p.reference.put(block) }

// Clean processes a block from the microphone in place, delaying it by 2 ms.
// It leaves alone a block of any other length than Block.
func (p *Processor) Clean(block []int16) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || len(block) != Block {
		return
	}
	s := *p.settings.Load()
	copy(p.delayed[:], p.delayed[Block:])
	toFloat(p.delayed[latency:], block)

	var mic, echo [lowBlock]float32
	p.micDown.Convert(mic[:], p.delayed[latency:])
	p.followSpeaker()
	var left leftover
	if s.Echo {
		left = p.canceller.cancel(&mic, &echo)
	}
	gains, speaking := p.suppressor.gains(&mic, &left, s.Denoise)

	var out [Block]float32
	p.up.Convert(out[:], echo[:])
	for i := range out {
		out[i] = p.delayed[i] - out[i]
	}
	p.equalizer.apply(&out, &gains)
	p.leveller.apply(&out, s.Gain, speaking)
	for i, v := range &out {
		block[i] = int16(max(math.MinInt16, min(math.MaxInt16, math.RoundToEven(float64(v)))))
	}
}

// followSpeaker gives the canceller the played blocks that are due.
func (p *Processor) followSpeaker() {
	due := p.reference.due()
	p.canceller.slip(due - 1)
	for range due {
		var block [Block]float32
		var low [lowBlock]float32
		p.reference.take(&block)
		p.farDown.Convert(low[:], block[:])
		p.canceller.far.push(&low)
	}
}

// Close frees the Processor. Later calls of any method do nothing.
func (p *Processor) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.closed {
		p.closed = true
		p.micDown.Close()
		p.farDown.Close()
		p.up.Close()
	}
}

func toFloat(out []float32, in []int16) {
	for i, v := range in {
		out[i] = float32(v)
	}
}
