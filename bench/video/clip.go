//go:build linux

package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"isc/bench/internal/rig"
)

const (
	width, height = 640, 360
	frameSize     = width * height * 3 / 2 // bytes of 4:2:0
	fps           = 30
	interval      = time.Second / fps

	// The stamp is a band of black and white cells across the top of a frame:
	// 4 bits of check, then 12 of number.
	bandHeight   = 32
	cells        = 16
	cellWidth    = width / cells
	margin       = 8 // pixels at a cell's edge that a codec may blur
	black, white = 16, 235
)

// A clip is a loop of frames.
type clip [][]byte

// loadClip reads the start of a video. It plays there and back, so that the loop has no cut.
func loadClip(path string) (clip, error) {
	raw, err := rig.Decode(path, "-frames:v", "280", "-s", fmt.Sprint(width, "x", height), "-pix_fmt", "yuv420p", "-f", "rawvideo")
	if err != nil {
		return nil, err
	}
	if len(raw) == 0 || len(raw)%frameSize != 0 {
		return nil, fmt.Errorf("%s holds no whole frames", path)
	}
	there := slices.Collect(slices.Chunk(raw, frameSize))
	back := slices.Clone(there)
	slices.Reverse(back)
	return append(there, back...), nil
}

func (c clip) frame(number int) []byte { return c[number%len(c)] }

// psnr compares luma with that of the frame that was sent, below the stamp, in dB.
func (c clip) psnr(number int, luma []byte) float64 {
	truth, sum := c.frame(number), 0
	for i := bandHeight * width; i < height*width; i++ {
		d := int(luma[i]) - int(truth[i])
		sum += d * d
	}
	return 10 * math.Log10(255*255/max(float64(sum)/((height-bandHeight)*width), 0.01))
}

// sight judges a picture that was shown at the given time.
func (c clip) sight(at time.Time, luma []byte) sighting {
	s := sighting{at: at}
	s.number, s.legible = readStamp(luma)
	if s.legible {
		s.psnr = c.psnr(s.number, luma)
	}
	return s
}

// checked appends check bits, under which neither all black nor all white is valid.
func checked(number int) int { return number<<4 | (7*number+5)%13 }

func stamp(luma []byte, number int) {
	bits := checked(number)
	for i := range bandHeight * width {
		luma[i] = black + (white-black)*byte(bits>>(i%width/cellWidth)&1)
	}
}

func readStamp(luma []byte) (number int, ok bool) {
	bits := 0
	for cell := range cells {
		lean := 0
		for y := margin; y < bandHeight-margin; y++ {
			for _, level := range luma[y*width+cell*cellWidth:][margin : cellWidth-margin] {
				lean += int(level) - (black+white)/2
			}
		}
		if lean > 0 {
			bits |= 1 << cell
		}
	}
	return bits >> 4, checked(bits>>4) == bits
}
