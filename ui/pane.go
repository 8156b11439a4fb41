package ui

import (
	"image"

	tea "charm.land/bubbletea/v2"

	"isc/call"
	"isc/internal/theme"
)

// shared is what every part of the screen may read. The model keeps it current.
type shared struct {
	call    conference
	status  call.Status
	theme   theme.Theme
	surface surface
	ruler

	pushToTalk bool
	enlarged   pane // takes the place of all the others; may be nil
	focus      pane // gets keys first; nil for the input line
}

// A pane is one region of the screen. To add one, implement this, list it in
// model.panes and give it a place in model.arrange.
type pane interface {
	// title is shown in the pane's frame.
	title() string
	// resize gives the pane its inside, in cells of the screen. It is called
	// after every update, with an empty rectangle while the pane is hidden.
	resize(area image.Rectangle)
	// update gets every call event, and mouse events that fall in the pane or
	// belong to a drag that began there.
	update(msg tea.Msg)
	// view returns the lines of the inside. They are cut or padded to fit.
	view() []string
}

// A picturePane shows pictures, in cells that its view fills with placeholder.
// Its sources are looked at after every update.
type picturePane interface {
	pane
	slots() []slot
}
