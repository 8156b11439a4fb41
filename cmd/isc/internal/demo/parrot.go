package demo

import (
	"io"
	"math"
	"sync"

	"isc/internal/media/audio"
	"isc/services/voice"
)

// parrotDelay is how many blocks later the parrot repeats what it hears: long
// enough to be heard as a reply and not as an echo.
const parrotDelay = 150

// A parrot is a speaker wired to a microphone through a delay line.
type parrot struct {
	mu     sync.Mutex
	speak  func([]int16) // nil while the microphone is closed
	memory [parrotDelay][voice.BlockSamples]int16
	at     int
}

type closer func()

func (c closer) Close() error {
	c()
	return nil
}

func (p *parrot) openMic(_ string, deliver func([]int16), _ func(error)) (io.Closer, error) {
	set := func(speak func([]int16)) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.speak = speak
	}
	set(deliver)
	return closer(func() { set(nil) }), nil
}

func (p *parrot) openSpeaker(_ string, render func([]int16), warn func(error)) (io.Closer, error) {
	return audio.OpenSpeaker("none", func([]int16) {
		p.mu.Lock()
		defer p.mu.Unlock()
		block := p.memory[p.at][:]
		if p.speak != nil {
			p.speak(block)
		}
		render(block)
		p.at = (p.at + 1) % parrotDelay
	}, warn)
}

// openHummer is a microphone for machines without one: syllables of a gliding, voice-like tone.
func openHummer(_ string, deliver func([]int16), warn func(error)) (io.Closer, error) {
	var t, phase float64
	return audio.OpenSpeaker("none", func(block []int16) {
		for i := range block {
			t += 1.0 / voice.SampleRate
			phase += 2 * math.Pi * (170 + 40*math.Sin(2.3*t)) / voice.SampleRate
			loudness := max(0, math.Sin(2*math.Pi*1.5*t))
			block[i] = int16(5000 * loudness * (math.Sin(phase) + math.Sin(2*phase)/2 + math.Sin(3*phase)/3))
		}
		deliver(block)
	}, warn)
}
