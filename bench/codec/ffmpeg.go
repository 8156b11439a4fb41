//go:build linux

package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"
)

// An outsider is a codec that ffmpeg runs, so that isc need not link to it.
type outsider struct {
	encoder, decoder string
	options          string
	camera, screen   string // further options for each kind of clip
}

// The speeds are of the order that browsers use for calls.
var (
	stockVP8 = outsider{
		encoder: "libvpx", decoder: "libvpx",
		options: "-deadline realtime -cpu-used -6 -qmin 2 -qmax 56 -static-thresh 1 -max-intra-rate 900",
		camera:  "-noise-sensitivity 0",
	}
	vp9 = outsider{
		encoder: "libvpx-vp9", decoder: "libvpx-vp9",
		options: "-deadline realtime -cpu-used 7 -qmin 2 -qmax 63 -aq-mode 3 -max-intra-rate 900",
		screen:  "-tune-content screen",
	}
	av1 = outsider{
		encoder: "libaom-av1", decoder: "libdav1d",
		options: "-usage realtime -qmin 2 -qmax 63 -aq-mode 3",
		camera:  "-aom-params cpu-used=9",
		screen:  "-aom-params cpu-used=9:tune-content=screen",
	}
)

func (o outsider) run(c clip, bits int) (t trial, _ error) {
	var planes []io.Reader
	for _, pic := range c.pictures {
		planes = append(planes, bytes.NewReader(pic.Y), bytes.NewReader(pic.Cb), bytes.NewReader(pic.Cr))
	}
	tuning := o.camera
	if c.name == screen {
		tuning = o.screen
	}
	// Equal rates ask for CBR, here with a buffer of one second.
	stream, spent, err := ffmpeg(io.MultiReader(planes...), fmt.Sprintf(
		"-f rawvideo -s %s -r %d -i - -c:v %s %s %s -threads 1 -lag-in-frames 0 -g 100000 -b:v %d -minrate %[6]d -maxrate %[6]d -bufsize %[6]d -f ivf",
		c.dimensions(), fps, o.encoder, o.options, tuning, bits))
	if err != nil {
		return t, err
	}
	t.encode, t.sizes = spent, frameSizes(stream)
	raw, spent, err := ffmpeg(bytes.NewReader(stream), "-threads 1 -c:v "+o.decoder+" -i - -f rawvideo")
	if err != nil {
		return t, err
	}
	t.decode = spent
	decoded := c.cut(raw)
	if len(decoded) != len(c.pictures) || len(t.sizes) != len(c.pictures) {
		return t, fmt.Errorf("%d pictures became %d frames and %d pictures", len(c.pictures), len(t.sizes), len(decoded))
	}
	for i, got := range decoded {
		t.psnrs = append(t.psnrs, psnr(c.pictures[i], got))
	}
	return t, nil
}

// ffmpeg returns the program's output and its CPU time. The kernel's time is
// left out, since it goes on the pipes.
func ffmpeg(input io.Reader, arguments string) ([]byte, time.Duration, error) {
	var complaint bytes.Buffer
	command := exec.Command("ffmpeg", strings.Fields("-v error "+arguments+" -")...)
	command.Stdin, command.Stderr = input, &complaint
	output, err := command.Output()
	if err != nil {
		return nil, 0, fmt.Errorf("ffmpeg: %w: %s", err, &complaint)
	}
	return output, command.ProcessState.UserTime(), nil
}

// frameSizes returns the bits in each frame of an IVF file.
func frameSizes(ivf []byte) []float64 {
	const fileHeader, frameHeader = 32, 12 // bytes
	var sizes []float64
	for at := fileHeader; at+frameHeader <= len(ivf); {
		size := int(binary.LittleEndian.Uint32(ivf[at:]))
		sizes = append(sizes, float64(8*size))
		at += frameHeader + size
	}
	return sizes
}
