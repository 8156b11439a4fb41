//go:build linux

package main

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/color"
	"regexp"
	"unicode/utf8"

	uv "github.com/charmbracelet/ultraviolet"
	kittygraphics "github.com/charmbracelet/x/ansi/kitty"
	"github.com/charmbracelet/x/ansi/sixel"
	"github.com/charmbracelet/x/vt"
)

// paintBlocks draws what a terminal emulator holds after the output.
func paintBlocks(output []byte, t trial) (image.Image, error) {
	term := vt.NewEmulator(t.cells.X+1, t.cells.Y+1)
	defer term.Close()
	if _, err := term.Write(bytes.ReplaceAll(output, []byte("\n"), []byte("\r\n"))); err != nil {
		return nil, err
	}
	img := image.NewRGBA(image.Rectangle{Max: t.pixels()})
	for y := range img.Rect.Dy() {
		for x := range img.Rect.Dx() {
			cell := term.CellAt(x/t.cell.X, y/t.cell.Y)
			glyph, _ := utf8.DecodeRuneInString(cell.Content)
			ink, known := inked(glyph, x*8/t.cell.X%8, y*8/t.cell.Y%8)
			if !known {
				return nil, fmt.Errorf("%q is not a block", glyph)
			}
			c := cell.Style.Bg
			if reversed := cell.Style.Attrs&uv.AttrReverse != 0; ink != reversed {
				c = cell.Style.Fg
			}
			if c == nil {
				c = color.Black
			}
			img.Set(x, y, c)
		}
	}
	return img, nil
}

// inked reports whether a glyph covers a point, given in eighths of a cell.
func inked(glyph rune, x, y int) (ink, known bool) {
	switch {
	case glyph == ' ':
		return false, true
	case glyph == '▀':
		return y < 4, true
	case glyph >= '▁' && glyph <= '█':
		return 7-y <= int(glyph-'▁'), true
	case glyph >= '▉' && glyph <= '▏':
		return x <= int('▏'-glyph), true
	case glyph == '▐':
		return x >= 4, true
	case glyph == '▔':
		return y == 0, true
	case glyph == '▕':
		return x == 7, true
	case glyph >= '▖' && glyph <= '▟':
		quadrants := [...]int{4, 8, 1, 13, 9, 7, 11, 2, 6, 14} // bits in reading order
		return quadrants[glyph-'▖']>>(y/4*2+x/4)&1 == 1, true
	}
	return false, false
}

var (
	sixelString  = regexp.MustCompile("\x1bP[0-9;]*q([^\x1b]*)")
	sixelRepeat  = regexp.MustCompile(`!\d+.`)
	kittyCommand = regexp.MustCompile("\x1b_G([^;\x1b]*);?([^\x1b]*)")
)

func paintSixel(output []byte, _ trial) (image.Image, error) {
	found := sixelString.FindSubmatch(output)
	if found == nil {
		return nil, errors.New("it has no sixel string")
	}
	// The decoder loses the sixels after a repeat, unless a space parts them.
	return new(sixel.Decoder).Decode(bytes.NewReader(sixelRepeat.ReplaceAll(found[1], []byte("$0 "))))
}

func paintKitty(output []byte, _ trial) (image.Image, error) {
	var options kittygraphics.Options
	var payload []byte
	for _, command := range kittyCommand.FindAllSubmatch(output, -1) {
		if err := options.UnmarshalText(command[1]); err != nil {
			return nil, err
		}
		var err error
		// Chunk by chunk, as each may be padded.
		if payload, err = base64.StdEncoding.AppendDecode(payload, command[2]); err != nil {
			return nil, err
		}
	}
	decoder := kittygraphics.Decoder{
		Decompress: options.Compression == kittygraphics.Zlib,
		Format:     options.Format, Width: options.ImageWidth, Height: options.ImageHeight,
	}
	return decoder.Decode(bytes.NewReader(payload))
}
