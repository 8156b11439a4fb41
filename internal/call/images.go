package call

import (
	"isc/services/imageedit"
	"isc/transport"
)

// Image says that a shared image has arrived or changed.
type Image struct{ Width, Height int }

func (Image) event() {}

var imageCommands []Command

func (c *Call) startImages() {
	c.image = imageedit.New(port{c, transport.Image}, imageedit.Config{Changed: c.drawn.raise})
}

// Image returns the image editor, for a front that draws on it.
func (c *Call) Image() *imageedit.Service { return c.image }
