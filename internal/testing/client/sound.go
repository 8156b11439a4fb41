package client

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"time"
)

const (
	sampleRate = 48000
	wavHeader  = 44 // bytes
	audible    = 300
	// Sound is steady once it has lasted this many samples with no break of longestBreak.
	steady, longestBreak = sampleRate, sampleRate / 10
)

// WriteWAV writes mono 16-bit samples at 48 kHz, little-endian, as a file for --mic.
func WriteWAV(path string, pcm []byte) error {
	le := binary.LittleEndian
	file := le.AppendUint32([]byte("RIFF"), uint32(wavHeader-8+len(pcm)))
	file = append(file, "WAVEfmt "...)
	for _, word := range []uint32{16, 1<<16 | 1, sampleRate, 2 * sampleRate, 16<<16 | 2} {
		file = le.AppendUint32(file, word)
	}
	file = le.AppendUint32(append(file, "data"...), uint32(len(pcm)))
	return os.WriteFile(path, append(file, pcm...), 0o600)
}

// WriteSiren writes a file for --mic that has no pause.
func WriteSiren(path string) error { return WriteSirenOf(0, path) }

// WriteSirenOf writes a siren in a band that is that talker's own, counting from 0. Whoever sends
// the very sound that they hear has it taken for an echo, and removed for seconds at a time.
func WriteSirenOf(talker int, path string) error {
	var pcm []byte
	pitch := float64(500 + 800*talker) // Hz
	for i := range sampleRate {
		turn := 2 * math.Pi * float64(i) / sampleRate
		pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(8000*math.Sin(pitch*turn+100*math.Sin(2*turn)))))
	}
	return WriteWAV(path, pcm)
}

// AwaitSound follows a --speaker file from its present end, and returns when
// the first sound that went on for a second was written.
func AwaitSound(ctx context.Context, path string) (began time.Time, err error) {
	file, err := os.OpenFile(path, os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return began, err
	}
	defer file.Close()
	offset, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return began, err
	}
	offset = max(offset, wavHeader) &^ 1
	pcm, lasted, quiet := make([]byte, 1<<16), 0, longestBreak
	err = poll(ctx, "no steady sound was heard", func() bool {
		n, _ := file.ReadAt(pcm, offset) // it ends short, at what is written so far
		offset += int64(n &^ 1)
		for i := 0; i+1 < n && lasted < steady; i += 2 {
			if sample := int16(binary.LittleEndian.Uint16(pcm[i:])); sample > audible || sample < -audible {
				if quiet >= longestBreak {
					began, lasted = time.Now(), 0
				}
				lasted, quiet = lasted+1+quiet*min(lasted, 1), 0
			} else {
				quiet++
			}
		}
		return lasted >= steady
	})
	return began, err
}

// AwaitPicture returns when a --video-out file came to hold a picture of so many pixels.
func AwaitPicture(ctx context.Context, path string, pixels int) (time.Time, error) {
	err := poll(ctx, "no picture was shown", func() bool {
		info, err := os.Stat(path)
		return err == nil && info.Size() > int64(pixels*3/2)
	})
	return time.Now(), err
}

func poll(ctx context.Context, failure string, done func() bool) error {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errors.New(failure))
	defer cancel()
	for !done() {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(2 * time.Millisecond):
		}
	}
	return nil
}
