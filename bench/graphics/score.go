//go:build linux

package main

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/image/draw"
)

const scoreEvery = 10 // frames

func (r result) kilobytes() float64 {
	total := 0
	for _, out := range r.outputs {
		total += len(out)
	}
	return float64(total) / 1000 / float64(len(r.outputs))
}

// psnr compares the outputs with the frames, scaled by Catmull-Rom, over red,
// green and blue. It is +Inf if they are the same.
func (r result) psnr(program string, t trial, clip []*image.YCbCr) (float64, error) {
	var squares, count float64
	for i := len(clip) - 1; i >= 0; i -= scoreEvery {
		painted, err := t.paint(r.outputs[i], t)
		if err != nil {
			return 0, fmt.Errorf("the output of %s: %w", program, err)
		}
		got, want := scaled(painted, t.pixels(), draw.BiLinear), scaled(toRGB(clip[i]), t.pixels(), draw.CatmullRom)
		for j := range want.Pix {
			if j%4 != 3 {
				d := float64(got.Pix[j]) - float64(want.Pix[j])
				squares, count = squares+d*d, count+1
			}
		}
		if i == len(clip)-1 && *pictures != "" {
			if err := save(fmt.Sprintf("%s-%d-%s.png", t.name, t.cells.X, program), got); err != nil {
				return 0, err
			}
		}
	}
	return 10 * math.Log10(255*255*count/squares), nil
}

func scaled(img image.Image, size image.Point, kernel *draw.Kernel) *image.RGBA {
	out := image.NewRGBA(image.Rectangle{Max: size})
	kernel.Scale(out, out.Rect, img, img.Bounds(), draw.Src, nil)
	return out
}

func save(name string, img image.Image) error {
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(*pictures, name), file.Bytes(), 0o644)
}
