//go:build linux

// Command graphics compares ui/graphics with chafa, from decoded 640x360 frames
// to terminal bytes, on one thread.
//
// Both draw every frame whole, at the same size and with the same glyphs. isc
// starts from 4:2:0; chafa is handed RGB that it need not decode, and its
// start-up is subtracted. Each output is drawn back to pixels and compared with
// the frame.
package main

import (
	"errors"
	"flag"
	"fmt"
	"image"
	"os"
	"runtime"
	"time"

	"github.com/charmbracelet/colorprofile"

	"isc/bench/internal/rig"
	"isc/ui/graphics"
)

var (
	clipFile = flag.String("clip", rig.Clip, "a video file")
	frames   = flag.Int("frames", 60, "how many frames to time, 1 to 300")
	pictures = flag.String("pictures", "", "a directory in which to save the last frame of each output")
)

const rounds = 3 // of each timing, of which the fastest counts

// A trial is one format at one size.
type trial struct {
	format
	cells image.Point
}

func (t trial) pixels() image.Point { return image.Pt(t.cells.X*t.cell.X, t.cells.Y*t.cell.Y) }

type format struct {
	name, chafaName string
	mode            graphics.Mode
	cell            image.Point // in pixels; off a terminal, chafa takes them to be 8x8
	paint           func(output []byte, t trial) (image.Image, error)
}

var (
	blocks = format{"blocks", "symbols", graphics.Blocks, image.Pt(8, 16), paintBlocks}
	sixels = format{"sixel", "sixels", graphics.Sixel, image.Pt(8, 8), paintSixel}
	kitty  = format{"kitty", "kitty", graphics.Kitty, image.Pt(8, 8), paintKitty}
	trials = []trial{
		{blocks, image.Pt(64, 18)}, {blocks, image.Pt(96, 27)}, {blocks, image.Pt(160, 45)},
		{sixels, image.Pt(48, 27)}, {sixels, image.Pt(80, 45)}, {sixels, image.Pt(112, 63)},
		{kitty, image.Pt(48, 27)}, {kitty, image.Pt(80, 45)}, {kitty, image.Pt(112, 63)},
	}
)

// A result is what one program made of a trial.
type result struct {
	perFrame time.Duration
	outputs  [][]byte // of each frame
}

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "graphics:", err)
		os.Exit(1)
	}
}

func run() error {
	if *frames < 1 || *frames > 300 {
		return errors.New("-frames is out of range; give 1 to 300")
	}
	runtime.GOMAXPROCS(1)
	clip, err := loadClip(*clipFile, *frames)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "isc-graphics")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	rival, err := newChafa(dir, clip)
	if err != nil {
		return err
	}
	rig.Header("Format", "Cells", "Pixels", "isc, ms", "chafa, ms", "Times as fast", "isc, kB", "chafa, kB", "isc, dB", "chafa, dB")
	for _, t := range trials {
		if err := compare(t, clip, rival); err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
	}
	return nil
}

func compare(t trial, clip []*image.YCbCr, rival chafa) error {
	theirs, err := rival.measure(t)
	if err != nil {
		return err
	}
	ours := measure(t, clip)
	ourScore, err := ours.psnr("isc", t, clip)
	if err != nil {
		return err
	}
	theirScore, err := theirs.psnr("chafa", t, clip)
	if err != nil {
		return err
	}
	a, b := 1000*ours.perFrame.Seconds(), 1000*theirs.perFrame.Seconds()
	fmt.Printf("| %s | %dx%d | %dx%d | %.2f | %.2f | %.1f | %.0f | %.0f | %.1f | %.1f |\n",
		t.name, t.cells.X, t.cells.Y, t.pixels().X, t.pixels().Y, a, b, b/a, ours.kilobytes(), theirs.kilobytes(), ourScore, theirScore)
	return nil
}

func measure(t trial, clip []*image.YCbCr) result {
	// The spare row is there because a sixel picture on the last would scroll.
	term := graphics.Terminal{Size: t.cells.Add(image.Pt(0, 1)), Cell: t.cell, Profile: colorprofile.TrueColor}
	r := result{perFrame: time.Hour}
	var out []byte
	for round := range 1 + rounds { // the first only collects the output
		canvas, start := graphics.NewCanvas(t.mode, term), time.Now()
		for _, frame := range clip {
			canvas.Invalidate()
			canvas.Draw(frame, image.Rectangle{Max: t.cells})
			out = canvas.AppendChanges(out[:0])
			if round == 0 {
				r.outputs = append(r.outputs, append([]byte(nil), out...))
			}
		}
		r.perFrame = min(r.perFrame, time.Since(start)/time.Duration(len(clip)))
		runtime.GC()
	}
	return r
}
