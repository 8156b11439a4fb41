package ui

import (
	"hash/crc32"
	"image"
	"slices"

	"isc/transport"
	"isc/ui/graphics"
)

// A source supplies a picture. It must be comparable, and safe to call from the
// display's goroutines.
type source interface {
	// withPicture shows view the newest picture, if there is one. The display draws it
	// unless it drew the same version last.
	withPicture(view func(img image.Image, version uint64))
}

// A videoSource is a participant's video.
type videoSource struct {
	call videoControls
	who  transport.Participant
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// withPicture takes the content for the version, so that a still picture costs little.
func (f videoSource) withPicture(view func(image.Image, uint64)) {
	f.call.Picture(f.who, func(img *image.YCbCr) {
		chroma := crc32.Update(crc32.Checksum(img.Cb, castagnoli), castagnoli, img.Cr)
		view(img, uint64(crc32.Checksum(img.Y, castagnoli))<<32|uint64(chroma))
	})
}

// A slot is a place where a picture is shown.
type slot struct {
	source source
	graphics.Placement
}

// A surface is the terminal as a place for pictures. A pane that makes its own
// asks it for mode.Exact(), and for the Pixels of its area.
type surface struct {
	graphics.Terminal
	mode graphics.Mode // It is never Auto.
}

// detail returns the pixels of video that are worth having for an area. For a
// mosaic that is 4 across a cell, so that averaging hides the codec's artefacts.
func (s surface) detail(area image.Rectangle) image.Point {
	pixels := s.Pixels(area)
	if s.mode.Exact() || area.Empty() {
		return pixels
	}
	return pixels.Mul(4 * area.Dx()).Div(pixels.X)
}

// A pictureLayer is all that the display adds to bubbletea's text.
type pictureLayer struct {
	surface  surface
	slots    []slot // They are ordered from back to front.
	unbroken string // This output rewrites text for the terminal to wrap.
}

func (s *pictureLayer) equal(t *pictureLayer) bool {
	return s.surface == t.surface && s.unbroken == t.unbroken && slices.Equal(s.slots, t.slots)
}

// A painter draws a layer on a canvas.
type painter struct {
	*pictureLayer
	canvas   *graphics.Canvas
	versions map[int]uint64 // It holds the version last drawn in each slot.
}

func newPainter(s *pictureLayer) painter {
	return painter{s, graphics.NewCanvas(s.surface.mode, s.surface.Terminal), map[int]uint64{}}
}

// draw puts the pictures that changed on the canvas.
func (s painter) draw() {
	for i, slot := range s.slots {
		slot.source.withPicture(func(img image.Image, version uint64) {
			if drawn, ok := s.versions[i]; !ok || drawn != version {
				s.versions[i] = version
				s.canvas.Place(img, slot.Placement)
			}
		})
	}
}
