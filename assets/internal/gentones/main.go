// Gentones synthesises the files in assets/tones. Run it with `go generate ./assets`.
package main

import (
	"encoding/binary"
	"log"
	"math"
	"os"
	"path/filepath"
)

const (
	sampleRate = 48000
	amplitude  = 0.15 * math.MaxInt16 // This keeps a tone below the level of speech.
	attack     = 0.012                // A note rises over this many seconds, so that it does not click.
)

// These are the pitches of a D major chord, in hertz.
const (
	d5      = 587.33
	fSharp5 = 739.99
	a5      = 880.00
)

// note is one chime. Its start and length are in seconds.
type note struct{ pitch, start, length float64 }

var tones = map[string][]note{
	"join.wav":  {{d5, 0, 0.25}, {a5, 0.11, 0.29}},
	"leave.wav": {{a5, 0, 0.25}, {d5, 0.11, 0.29}},
	"ring.wav": {
		{d5, 0, 0.5}, {fSharp5, 0.16, 0.5}, {a5, 0.32, 0.6},
		{d5, 0.9, 0.5}, {fSharp5, 1.06, 0.5}, {a5, 1.22, 0.7},
	},
}

func main() {
	for name, notes := range tones {
		if err := os.WriteFile(filepath.Join("tones", name), encodeWAV(synthesise(notes)), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// at returns the note's value at t seconds from the start of the tone. It is a
// sine with a faint octave, which fades to silence.
func (n note) at(t float64) float64 {
	t -= n.start
	if t < 0 || t >= n.length {
		return 0
	}
	rise := math.Sin(math.Pi / 2 * min(t/attack, 1))
	fade := 1 - t/n.length
	phase := 2 * math.Pi * n.pitch * t
	return rise * rise * fade * fade * (math.Sin(phase) + 0.15*fade*math.Sin(2*phase))
}

func synthesise(notes []note) []int16 {
	last := notes[len(notes)-1]
	samples := make([]int16, int(math.Round((last.start+last.length)*sampleRate)))
	for i := range samples {
		var sum float64
		for _, n := range notes {
			sum += n.at(float64(i) / sampleRate)
		}
		samples[i] = int16(math.Round(amplitude * sum))
	}
	return samples
}

func encodeWAV(samples []int16) []byte {
	le, size := binary.LittleEndian, uint32(2*len(samples))
	file := le.AppendUint32([]byte("RIFF"), 36+size)
	file = le.AppendUint32(append(file, "WAVEfmt "...), 16)
	file = le.AppendUint16(le.AppendUint16(file, 1), 1)                     // PCM, one channel
	file = le.AppendUint32(le.AppendUint32(file, sampleRate), 2*sampleRate) // frames and bytes a second
	file = le.AppendUint16(le.AppendUint16(file, 2), 16)                    // bytes a frame, bits a sample
	file = le.AppendUint32(append(file, "data"...), size)
	for _, sample := range samples {
		file = le.AppendUint16(file, uint16(sample))
	}
	return file
}
