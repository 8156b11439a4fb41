package ui

import (
	"fmt"
	"image"
	"slices"

	"isc/call"
	"isc/services/imageedit"
	"isc/ui/internal/easel"
)

// penSpan is the longer side, in pixels, of an image on which pens have their own width.
const penSpan = 800

var regionEdits = map[string]func(image.Rectangle) imageedit.Edit{"crop": imageedit.Crop, "blur": imageedit.Blur}

// imagePane is the shared image, with the whiteboard's tools and its own.
type imagePane struct {
	drawingPane
	size       image.Point // It is zero while there is no image.
	progress   float64
	regionVerb string // The Region tool marks an area for this edit.
}

func newImagePane(s *shared) *imagePane {
	p := &imagePane{drawingPane: drawingPane{basePane: basePane{s, focusable | takesKeys | drawable}, ink: 1, penWidth: 1}}
	p.owner, p.easel = p, easel.Easel{Tool: easel.Arrow, OnRegion: p.editRegion}
	p.buttons = slices.Concat(
		p.toolButtons(),
		[]toolbarButton{p.regionButton("crop", "c", "⌗", "Crop"), p.regionButton("blur", "b", "▒", "Blur")},
		p.commonButtons(func() history { return p.call.image }),
		[]toolbarButton{
			p.editButton(imageedit.Rotate(90), "R", "↻", "Rotate", "rotate clockwise"),
			p.editButton(imageedit.FlipHorizontal(), "f", "⇄", "Flip", "flip left to right"),
			p.editButton(imageedit.FlipVertical(), "F", "⇅", "", "flip upside down"),
			p.editButton(imageedit.Grey(), "g", "G", "Grey", "make grey"),
			p.editButton(imageedit.Brightness(10), "]", "☼", "Lighter", "brighter"),
			p.editButton(imageedit.Brightness(-10), "[", "☾", "Darker", "darker"),
			p.editButton(imageedit.Contrast(10), "}", "◐", "Contrast", "more contrast"),
			p.editButton(imageedit.Contrast(-10), "{", "◌", "Soft", "less contrast"),
		})
	return p
}

func (p *imagePane) regionButton(verb, key, icon, word string) toolbarButton {
	return toolbarButton{
		key: key, icon: icon, word: word, help: "drag to " + verb,
		run: func() error { p.easel.Tool, p.regionVerb = easel.Region, verb; return nil },
		on:  func() bool { return p.easel.Tool == easel.Region && p.regionVerb == verb },
	}
}

func (p *imagePane) editButton(edit imageedit.Edit, key, icon, word, help string) toolbarButton {
	return toolbarButton{key: key, icon: icon, word: word, help: help, run: func() error { return p.call.image.Apply(edit) }}
}

func (p *imagePane) editRegion(r image.Rectangle) error {
	return p.call.image.Apply(regionEdits[p.regionVerb](r))
}

// empty reports whether nothing has been shared. It is asked before resize.
func (p *imagePane) empty() bool {
	p.size = image.Point{}
	if p.on(call.ServiceImage) {
		p.call.image.View(func(snapshot imageedit.Scene) {
			if snapshot.Image != nil {
				p.size, p.progress = snapshot.Size, snapshot.Progress
			}
		})
	}
	return p.size == image.Point{}
}

func (p *imagePane) title() string {
	switch {
	case p.size == image.Point{}:
		return "Image"
	case p.progress < 1:
		return "Image" + p.theme.Dim.Render(fmt.Sprintf(" preview, %.0f%% here", 100*p.progress))
	}
	return fmt.Sprintf("Image %dx%d ·%s", p.size.X, p.size.Y, p.caption())
}

func (p *imagePane) resize(area image.Rectangle) {
	before := p.size
	if !p.empty() {
		p.easel.Paper, p.penScale = p.call.image, max(float64(max(p.size.X, p.size.Y))/penSpan, 0.5)
	}
	if p.size != before { // The gesture's points mean something else now.
		p.easel.Cancel()
	}
	p.place(area, p.size)
	p.publish(easel.Overlay{})
}

func (p *imagePane) view() []string {
	if p.port.Empty() {
		return p.notice("/image open FILE shares a picture to mark up together.")
	}
	return append(p.buttonRows(), placeholders(p.canvas)...)
}

func (p *imagePane) slots() []slot { return p.slotFor(p) }

func (p *imagePane) withPicture(view func(image.Image, uint64)) {
	p.paint(func() {
		p.call.image.View(func(snapshot imageedit.Scene) {
			if snapshot.Image != nil {
				p.pixels.SetPhoto(snapshot.Image, snapshot.Version)
			}
		})
	}, view)
}
