package graphics

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/jpeg"
	"image/png"

	"isc/ui/graphics/internal/sixel"
)

const (
	sixelHeight  = 6       // pixels
	maxTileSide  = 1000    // pixels; xterm crops a larger image
	maxTmuxImage = 1 << 20 // bytes; tmux drops a longer sequence
)

// A format encodes an image that replaces the cells at the cursor.
type format interface {
	appendImage(out []byte, img *image.RGBA, cells image.Point, video bool) []byte
}

// A bitmapPainter serves the protocols whose images wipe out what is under
// them. It cuts the picture into tiles that go round the cover.
type bitmapPainter struct {
	term   Terminal
	at     Placement
	pixels pixels
	tiles  []tile
	part   image.RGBA // the tile being encoded
}

type tile struct {
	cells  image.Rectangle
	format format // its own, since sixel keeps a palette
	shown  uint32 // checksum
}

func newBitmapPainter(term Terminal, at Placement, newFormat func() format) *bitmapPainter {
	p := &bitmapPainter{term: term, at: at}
	step := image.Pt(max(maxTileSide/term.cell().X, 1), max(maxTileSide/term.cell().Y, 1))
	for _, r := range subtract(at.Area, at.Cover) {
		for y := r.Min.Y; y < r.Max.Y; y += step.Y {
			for x := r.Min.X; x < r.Max.X; x += step.X {
				p.tiles = append(p.tiles, tile{cells: image.Rect(x, y, x+step.X, y+step.Y).Intersect(r), format: newFormat()})
			}
		}
	}
	return p
}

func (p *bitmapPainter) draw(img image.Image) {
	p.pixels.set(img, p.term.Pixels(p.at.Area), p.at.Mirror)
}

func (p *bitmapPainter) appendChanges(out []byte, all bool) []byte {
	for i, t := range p.tiles {
		if sum := checksum(p.pixels.RGBA, p.within(t.cells)); all || sum != t.shown {
			out, p.tiles[i].shown = p.appendTile(out, t.format, t.cells), sum
		}
	}
	return out
}

// within returns the pixels of the picture that lie in the given cells.
func (p *bitmapPainter) within(cells image.Rectangle) image.Rectangle {
	return p.term.inPixels(cells.Sub(p.at.Area.Min))
}

func (p *bitmapPainter) appendTile(out []byte, f format, cells image.Rectangle) []byte {
	start, r := len(out), p.within(cells)
	if p.term.Tmux { // which rounds up to whole sixels, and then to whole cells
		r.Max.Y -= r.Dy() % sixelHeight
	}
	p.part = image.RGBA{
		Pix: p.pixels.Pix[p.pixels.PixOffset(r.Min.X, r.Min.Y):], Stride: p.pixels.Stride, Rect: image.Rectangle{Max: r.Size()},
	}
	out = f.appendImage(appendMove(out, cells.Min), &p.part, cells.Size(), p.pixels.video)
	if !p.term.Tmux || len(out)-start < maxTmuxImage || cells.Dy() == 1 {
		return out
	}
	top, bottom := cells, cells
	top.Max.Y -= cells.Dy() / 2
	bottom.Min.Y = top.Max.Y
	return p.appendTile(p.appendTile(out[:start], f, top), f, bottom)
}

type sixelFormat struct{ encoder sixel.Encoder }

func (f *sixelFormat) appendImage(out []byte, img *image.RGBA, _ image.Point, _ bool) []byte {
	return f.encoder.Append(out, img)
}

// itermFormat sends an image file: JPEG for video, and PNG for drawings, whose
// edges JPEG would smear.
type itermFormat struct{ file bytes.Buffer }

func (f *itermFormat) appendImage(out []byte, img *image.RGBA, cells image.Point, video bool) []byte {
	f.file.Reset()
	// Neither fails on a buffer and a tile's size.
	if video {
		_ = jpeg.Encode(&f.file, img, &jpeg.Options{Quality: 88})
	} else {
		_ = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&f.file, img)
	}
	out = appendNumber(out, "\x1b]1337;File=inline=1;preserveAspectRatio=0;doNotMoveCursor=1;size=", f.file.Len())
	out = appendNumber(appendNumber(out, ";width=", cells.X), ";height=", cells.Y)
	return append(base64.StdEncoding.AppendEncode(append(out, ':'), f.file.Bytes()), '\a')
}
