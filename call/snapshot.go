package call

import (
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"path/filepath"
	"strings"

	"isc/internal/media/picture"
)

// snapshot saves the remote picture.
func (c *Call) snapshot(args []string) error {
	path := pathOf(args)
	encode, err := imageEncoder(path)
	if err != nil {
		return err
	}
	still := c.remoteStill()
	if still == nil {
		return errors.New("there is no picture to save; wait until somebody's video is showing")
	}
	return c.save(path, 0o666, func(w io.Writer) error { return encode(w, still) })
}

// remoteStill returns the picture of the first other participant who has one, or nil.
func (c *Call) remoteStill() (still *image.RGBA) {
	for _, m := range c.view.Load().others {
		if c.Picture(m.ID, func(pic *image.YCbCr) { still = picture.RGBA(pic) }) {
			break
		}
	}
	return still
}

func imageEncoder(path string) (func(io.Writer, image.Image) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode, nil // the screen may be waiting
	case ".jpg", ".jpeg":
		return func(w io.Writer, img image.Image) error { return jpeg.Encode(w, img, &jpeg.Options{Quality: 92}) }, nil
	}
	return nil, fmt.Errorf("cannot tell the format of %q; end the name with .png or .jpg", path)
}
