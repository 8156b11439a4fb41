//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"isc/internal/testing/client"
)

// This file makes signals for a client's devices, and finds them again in what another client plays.

const (
	sampleRate                  = 48000
	pictureWidth, pictureHeight = 64, 36
	pictureBytes                = pictureWidth * pictureHeight * 3 / 2
)

// noise returns bytes that depend only on the seed.
func noise(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data) // never fails
	return data
}

// tone returns a file for --mic that holds one pitch, in Hz.
func (r rig) tone(pitch float64) string {
	r.Helper()
	var pcm []byte
	for i := range sampleRate {
		sample := int16(8000 * math.Sin(2*math.Pi*pitch*float64(i)/sampleRate))
		pcm = append(pcm, byte(sample), byte(sample>>8))
	}
	path := filepath.Join(r.TempDir(), "tone.wav")
	r.check(client.WriteWAV(path, pcm))
	return path
}

// blocksOfTone counts the 20 ms blocks of a --speaker file that are loud and mostly of one pitch.
func blocksOfTone(wav []byte, pitch float64) (count int) {
	const samples = sampleRate / 50
	for block := range slices.Chunk(wav, 2*samples) {
		var sum complex128
		var power float64
		for i := range len(block) / 2 {
			sample := float64(int16(block[2*i]) | int16(block[2*i+1])<<8)
			if sample != 0 {
				sum += cmplx.Rect(sample, 2*math.Pi*pitch*float64(i)/sampleRate)
				power += sample * sample / samples
			}
		}
		amplitude := 2 * cmplx.Abs(sum) / samples
		if amplitude > 2000 && amplitude*amplitude/2 > 0.8*power {
			count++
		}
	}
	return count
}

// clip returns a file for --camera whose pictures are one shade of grey.
func (r rig) clip(luma byte) string {
	r.Helper()
	picture := bytes.Repeat([]byte{128}, pictureBytes)
	copy(picture, bytes.Repeat([]byte{luma}, pictureWidth*pictureHeight))
	file := fmt.Appendf(nil, "YUV4MPEG2 W%d H%d F15:1 C420jpeg\n", pictureWidth, pictureHeight)
	for range 15 {
		file = append(append(file, "FRAME\n"...), picture...)
	}
	return r.write("clip.y4m", file)
}

// pictures splits a --video-out file of our size, leaving out a picture that is still being written.
func pictures(y4m []byte) (whole [][]byte) {
	const marker = len("FRAME\n")
	_, frames, _ := bytes.Cut(y4m, []byte("\n"))
	for frame := range slices.Chunk(frames, marker+pictureBytes) {
		if len(frame) == marker+pictureBytes {
			whole = append(whole, frame[marker:])
		}
	}
	return whole
}

// picturesOfLuma counts the pictures of a --video-out file that are all close to one shade.
func picturesOfLuma(y4m []byte, luma byte) (count int) {
	for _, picture := range pictures(y4m) {
		plane := picture[:pictureWidth*pictureHeight]
		if slices.Min(plane) >= luma-10 && slices.Max(plane) <= luma+10 {
			count++
		}
	}
	return count
}
