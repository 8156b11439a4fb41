// Package room simulates a loudspeaker and a microphone in one room, to test
// and measure echo cancellation.
package room

import (
	"math"
	"math/rand/v2"
	"time"

	"isc/internal/media/echo"
)

const reflections = 120

// Room describes the way from the loudspeaker to the microphone.
type Room struct {
	Seed   uint64
	Delay  time.Duration // The direct sound takes this long.
	Reverb time.Duration // Reflections fall by 60 dB in this time.
	Gain   float64       // Gain scales the whole echo, and is zero for headphones.
	Noise  float64       // Noise is the microphone's hiss, as a root mean square.
	Drift  float64       // The speaker's clock is fast by this many ppm.
	Burst  int           // The speaker takes this many blocks at once, if more than one.
}

// Echo returns what the microphone picks up while far is played.
// It shares no memory, and its inner loop is slow under the race detector.
//
//go:norace
func (r Room) Echo(far []float32) []float32 {
	random := rand.New(rand.NewPCG(r.Seed, 0))
	far = stretch(far, 1+r.Drift/1e6)
	mic := make([]float32, len(far))
	for _, t := range r.response(random) {
		late := mic[min(t.lag, len(mic)):]
		for i, v := range far[:len(late)] {
			late[i] += t.gain * v
		}
	}
	for i := range mic {
		mic[i] += float32(r.Noise * random.NormFloat64())
	}
	return mic
}

type tap struct {
	lag  int // samples
	gain float32
}

// response gives the direct sound and the reflections about equal energy.
func (r Room) response(random *rand.Rand) []tap {
	direct := int(r.Delay.Seconds() * echo.Rate)
	taps := []tap{{direct, float32(r.Gain / math.Sqrt2)}}
	scale := r.Gain * math.Sqrt(3*math.Ln10/reflections)
	for range reflections {
		when := random.Float64()
		gain := scale * random.NormFloat64() * math.Pow(10, -3*when)
		taps = append(taps, tap{direct + int(when*r.Reverb.Seconds()*echo.Rate), float32(gain)})
	}
	return taps
}

// stretch plays x at another speed, by cubic interpolation.
func stretch(x []float32, speed float64) []float32 {
	out := make([]float32, len(x))
	for i := range out {
		at := float64(i) * speed
		if j := int(at); j >= 1 && j+2 < len(x) {
			t, a, b, c, d := float32(at-float64(j)), x[j-1], x[j], x[j+1], x[j+2]
			out[i] = b + t/2*(c-a+t*(2*a-5*b+4*c-d+t*(3*(b-c)+d-a)))
		}
	}
	return out
}

// Call plays far while the microphone picks up mic, and returns what would be sent.
func (r Room) Call(s echo.Settings, far, mic []float32) []float32 {
	p := echo.New(s)
	defer p.Close()
	sent := make([]float32, 0, len(mic))
	played := 0
	for end := echo.Block; end <= len(mic); end += echo.Block {
		// The speaker starts each burst when its own clock says so.
		for float64(played+echo.Block/100) < float64(end)*(1+r.Drift/1e6) {
			for range max(1, r.Burst) {
				p.Played(pcm(far[min(played, len(far)):]))
				played += echo.Block
			}
		}
		block := pcm(mic[end-echo.Block:])
		p.Clean(block)
		for _, v := range block {
			sent = append(sent, float32(v))
		}
	}
	return sent
}

// pcm returns the first block of x, clipped as a converter would.
func pcm(x []float32) []int16 {
	block := make([]int16, echo.Block)
	for i, v := range x[:min(len(x), echo.Block)] {
		block[i] = int16(max(math.MinInt16, min(math.MaxInt16, v)))
	}
	return block
}
