// Package tone plays the sounds that announce a ring, an arrival and a departure.
package tone

import (
	"context"
	"encoding/binary"
	"math"
	"sync/atomic"

	"isc/assets"
	"isc/internal/media/audio"
)

// Tone names one of the sounds.
type Tone int

// Ring lasts about two seconds. Join and Leave last under half a second.
const (
	Ring Tone = iota
	Join
	Leave
)

// pcm holds each tone as 16-bit little-endian samples at 48 kHz.
var pcm = [...][]byte{Ring: load("ring"), Join: load("join"), Leave: load("leave")}

func load(name string) []byte {
	const wavHeaderSize = 44
	file, err := assets.FS.ReadFile("tones/" + name + ".wav")
	if err != nil {
		panic(err) // The file is built in.
	}
	return file[wavHeaderSize:]
}

// Player adds one tone at a time to a stream of sound. The zero value is ready
// to use. Its methods are safe for concurrent use and take no lock.
type Player struct {
	current atomic.Pointer[playback]
}

type playback struct {
	pcm    []byte
	offset atomic.Int64 // This many bytes have been mixed.
}

// Play starts t, in place of any tone that is playing.
func (p *Player) Play(t Tone) { p.current.Store(&playback{pcm: pcm[t]}) }

// Playing reports whether a tone has samples left to mix.
func (p *Player) Playing() bool { return p.current.Load() != nil }

// Mix adds the next part of the tone to a block of 48 kHz mono sound, with
// saturation. It returns true for the block in which the tone ends.
func (p *Player) Mix(block []int16) (finished bool) {
	current := p.current.Load()
	if current == nil {
		return false
	}
	size := 2 * len(block)
	end := int(current.offset.Add(int64(size)))
	rest := current.pcm[min(end-size, len(current.pcm)):]
	for i := range min(len(block), len(rest)/2) {
		sum := int(block[i]) + int(int16(binary.LittleEndian.Uint16(rest[2*i:])))
		block[i] = int16(min(max(sum, math.MinInt16), math.MaxInt16))
	}
	// The swap fails if Play has started another tone meanwhile.
	return end >= len(current.pcm) && p.current.CompareAndSwap(current, nil)
}

// drainBlocks is how many 10 ms blocks of silence follow a tone, so that its end
// has left the device's buffer before the device is closed.
const drainBlocks = 10

// Sound opens a speaker as [audio.OpenSpeaker] does, plays t once and closes the
// speaker. It stops early, with no error, when ctx ends.
func Sound(ctx context.Context, speaker string, t Tone) error {
	var player Player
	player.Play(t)
	result := make(chan error, 1)
	finish := func(err error) {
		select {
		case result <- err:
		default:
		}
	}
	silentBlocks := 0
	device, err := audio.OpenSpeaker(speaker, func(block []int16) {
		clear(block)
		if !player.Playing() {
			silentBlocks++
		}
		player.Mix(block)
		if silentBlocks == drainBlocks {
			finish(nil)
		}
	}, finish)
	if err != nil {
		return err
	}
	defer device.Close()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return nil
	}
}
