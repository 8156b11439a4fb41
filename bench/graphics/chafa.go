//go:build linux

package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// chafa runs that program on frames stored as X window dumps, which it maps
// into memory and uses as they are.
type chafa struct {
	frames []string
	speck  string // a picture of one pixel
}

func newChafa(dir string, clip []*image.YCbCr) (chafa, error) {
	if _, err := exec.LookPath("chafa"); err != nil {
		return chafa{}, fmt.Errorf("%w; run `scripts/deps bench`", err)
	}
	c := chafa{speck: filepath.Join(dir, "speck.xwd")}
	for i, frame := range clip {
		c.frames = append(c.frames, filepath.Join(dir, fmt.Sprint(i, ".xwd")))
		if err := os.WriteFile(c.frames[i], windowDump(toRGB(frame)), 0o600); err != nil {
			return chafa{}, err
		}
	}
	return c, os.WriteFile(c.speck, windowDump(image.NewRGBA(image.Rect(0, 0, 1, 1))), 0o600)
}

// windowDump lays img out as X11's XWDFile.h says: version 7, 24-bit true colour.
func windowDump(img *image.RGBA) []byte {
	w, h := uint32(img.Rect.Dx()), uint32(img.Rect.Dy())
	var out []byte
	for _, field := range [26]uint32{104, 7, 2, 24, w, h, 0, 0, 32, 0, 32, 32, 4 * w, 4, 0xff0000, 0xff00, 0xff, 8, 256, 0, w, h} {
		out = binary.BigEndian.AppendUint32(out, field)
	}
	for p := range slices.Chunk(img.Pix, 4) {
		out = append(out, p[2], p[1], p[0], 255)
	}
	return out
}

// measure subtracts the time that chafa takes to draw as many specks, which is
// what it spends on starting, on opening files and on setting up for each.
func (c chafa) measure(t trial) (result, error) {
	var r result
	for _, frame := range c.frames {
		var out bytes.Buffer
		if _, err := runChafa(t, &out, frame); err != nil {
			return r, err
		}
		r.outputs = append(r.outputs, out.Bytes())
	}
	work, overhead := time.Hour, time.Hour
	for range rounds {
		whole, err := runChafa(t, nil, c.frames...)
		if err != nil {
			return r, err
		}
		idle, err := runChafa(trial{t.format, image.Pt(1, 1)}, nil, slices.Repeat([]string{c.speck}, len(c.frames))...)
		if err != nil {
			return r, err
		}
		work, overhead = min(work, whole), min(overhead, idle)
	}
	r.perFrame = (work - overhead) / time.Duration(len(c.frames))
	return r, nil
}

func runChafa(t trial, out io.Writer, files ...string) (time.Duration, error) {
	cmd := exec.Command("chafa", append([]string{
		"--threads=1", "--duration=0", "--colors=full", "--symbols=block+space", "--stretch",
		"--format=" + t.chafaName, fmt.Sprintf("--size=%dx%d", t.cells.X, t.cells.Y),
	}, files...)...)
	// With no terminal named, it keeps to sequences that all of them have.
	cmd.Env, cmd.Stdout, cmd.Stderr = []string{"LC_ALL=C.UTF-8"}, out, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return 0, fmt.Errorf("chafa: %w", err)
	}
	return time.Since(start), nil
}
