package call

import (
	"errors"
	"fmt"
	"image"
	"strings"
	"sync/atomic"
	"time"

	"isc/services/imageedit"
	"isc/transport"
)

// imagePatience is how long an input line waits for its image command. One that
// takes longer goes on in the background, so that the screen does not freeze.
const imagePatience = 30 * time.Millisecond

// Image says that a shared image has arrived or changed.
type Image struct{ Width, Height int }

func (Image) event() {}

var imageCommands = []Command{
	{"/image open FILE...", "share a PNG, JPEG, GIF, WebP, BMP or TIFF", (*Call).openImage},
	{"/image frame", "share the video picture as it is now", (*Call).shareFrame},
	{"/image crop X Y W H", "keep that part of the image", editing(func(n []int) imageedit.Edit { return imageedit.Crop(areaOf(n)) })},
	{"/image rotate DEGREES", "turn it clockwise by 90, 180 or 270", editing(func(n []int) imageedit.Edit { return imageedit.Rotate(n[0]) })},
	{"/image flip [DIRECTION]", "mirror it: horizontal, or vertical", (*Call).flipImage},
	{"/image resize W [H]", "scale it; without H it keeps its shape", editing(resizing)},
	{"/image brightness PERCENT", "darken or lighten it, from -100 to 100", editing(func(n []int) imageedit.Edit { return imageedit.Brightness(n[0]) })},
	{"/image contrast PERCENT", "change its contrast, from -100 to 100", editing(func(n []int) imageedit.Edit { return imageedit.Contrast(n[0]) })},
	{"/image grey", "take out its colour", editing(func([]int) imageedit.Edit { return imageedit.Grey() })},
	{"/image blur X Y W H", "blur that part of it", editing(func(n []int) imageedit.Edit { return imageedit.Blur(areaOf(n)) })},
	{"/image undo", "take back your last action on it", func(c *Call, _ []string) error { return c.changeImage(c.image.Undo) }},
	{"/image redo", "do it again", func(c *Call, _ []string) error { return c.changeImage(c.image.Redo) }},
	{"/image save FILE...", "save it as .png, .jpg, .bmp or .tiff", (*Call).saveImage},
}

func (c *Call) startImages() {
	var reported atomic.Int64 // the version of the last event
	c.image = imageedit.New(port{c, transport.Image}, imageedit.Config{Failed: c.warn, Changed: func() {
		c.drawn.raise()
		c.image.View(func(s imageedit.Scene) {
			if version := int64(s.Version); s.Progress == 1 && reported.Swap(version) != version {
				c.events.add(Image{s.Size.X, s.Size.Y})
			}
		})
	}})
}

// Image returns the image editor, for a front that draws on it.
func (c *Call) Image() *imageedit.Service { return c.image }

// queueImage runs job after the image commands before it. Its error is returned
// if it comes promptly, and is otherwise an event.
func (c *Call) queueImage(job func() error) error {
	result, gone := make(chan error), make(chan struct{})
	defer close(gone)
	if err := c.image.Queue(func() {
		err := job()
		if errors.Is(err, imageedit.ErrNoImage) {
			err = errors.New("no image is being shared; type /image open FILE first")
		}
		select {
		case result <- err:
		case <-gone:
			c.check(err)
		}
	}); err != nil {
		return err
	}
	select {
	case err := <-result:
		return err
	case <-time.After(imagePatience):
		return nil
	}
}

func (c *Call) changeImage(change func() error) error {
	if err := c.require(ImageEdit); err != nil {
		return err
	}
	return c.queueImage(change)
}

func (c *Call) editImage(e imageedit.Edit) error {
	return c.changeImage(func() error { return c.image.Apply(e) })
}

// editing makes a command of an edit whose arguments are all numbers.
func editing(edit func(numbers []int) imageedit.Edit) func(*Call, []string) error {
	return func(c *Call, args []string) error {
		numbers, err := parseNumbers(args)
		if err != nil {
			return err
		}
		return c.editImage(edit(numbers))
	}
}

func areaOf(n []int) image.Rectangle {
	return image.Rectangle{Max: image.Pt(n[2], n[3])}.Add(image.Pt(n[0], n[1]))
}

func resizing(n []int) imageedit.Edit {
	n = append(n, 0)
	return imageedit.Resize(image.Pt(n[0], n[1]))
}

func (c *Call) flipImage(args []string) error {
	switch strings.ToLower(strings.Join(args, "")) {
	case "", "h", "horizontal":
		return c.editImage(imageedit.FlipHorizontal())
	case "v", "vertical":
		return c.editImage(imageedit.FlipVertical())
	}
	return fmt.Errorf("%q is not a direction; use horizontal or vertical", args[0])
}

func (c *Call) openImage(args []string) error {
	path := pathOf(args)
	return c.changeImage(func() error { return c.image.Open(path) })
}

func (c *Call) shareFrame([]string) error {
	still := c.remoteStill()
	if still == nil {
		return errors.New("there is no picture to share; wait until somebody's video is showing")
	}
	return c.changeImage(func() error { return c.image.Share(still) })
}

// saveImage works with the service off too, so that switching it off loses nothing.
func (c *Call) saveImage(args []string) error {
	path := pathOf(args)
	return c.queueImage(func() error {
		saved, err := c.image.Save(c.ctx, path)
		if err == nil {
			c.events.add(Saved{saved})
		}
		return err
	})
}
