package record

import (
	"image"
	"math"
	"slices"
	"time"

	"isc/internal/media/h264"
	"isc/internal/media/picture"
)

const (
	frameRate   = 30
	framePeriod = time.Second / frameRate
	keyInterval = 2 * frameRate // It is in frames. Players can seek only to a key frame.
	videoBits   = 2_500_000     // This is the rough ceiling, in bit/s.
)

// canvasSize is fixed, since few players follow a change of size within a track.
var canvasSize = image.Pt(1280, 720)

// A frame is an encoded picture, shown from its number on until the next.
type frame struct {
	number int64 // It counts frame periods since the start.
	stream []byte
}

type tile struct {
	source *picture.Latest
	copy   *image.YCbCr // Scaling a copy leaves the source free for the screen.
	scaler picture.Scaler
}

// A canvas tiles pictures and encodes the result.
type canvas struct {
	tiles        []tile
	shown        []*tile
	black, whole *image.YCbCr
	encoder      *h264.Encoder
	nextKey      int64
}

func newCanvas(sources []*picture.Latest) (c *canvas, err error) {
	c = &canvas{black: picture.New(canvasSize)}
	for _, source := range sources {
		c.tiles = append(c.tiles, tile{source: source})
	}
	c.encoder, err = h264.NewEncoder(canvasSize, h264.Rate{Bits: videoBits, Frames: frameRate})
	return c, err
}

func (c *canvas) close() { c.encoder.Close() }

// gather copies the newest pictures, and reports whether there are any.
func (c *canvas) gather() bool {
	c.shown = c.shown[:0]
	for i := range c.tiles {
		t := &c.tiles[i]
		if t.source.View(func(pic *image.YCbCr) { t.copy = picture.Copy(t.copy, pic) }) {
			c.shown = append(c.shown, t)
		}
	}
	return len(c.shown) > 0
}

// encode draws what was last gathered.
func (c *canvas) encode(number int64) (frame, error) {
	c.whole = picture.Copy(c.whole, c.black)
	for i, t := range c.shown {
		t.scaler.Scale(c.whole.SubImage(place(i, len(c.shown), t.copy.Rect.Size())).(*image.YCbCr), t.copy)
	}
	key := number >= c.nextKey
	if key {
		c.nextKey = number + keyInterval
	}
	stream, err := c.encoder.Encode(c.whole, key)
	return frame{number, slices.Clone(stream)}, err
}

// place fits the i-th of count pictures into its cell of a centred grid.
func place(i, count int, size image.Point) image.Rectangle {
	columns := int(math.Ceil(math.Sqrt(float64(count))))
	rows, row := (count+columns-1)/columns, i/columns
	cell := canvasSize.Div(2 * columns).Mul(2)
	margin := canvasSize.Sub(image.Pt(min(columns, count-row*columns)*cell.X, rows*cell.Y))
	size = picture.Fit(size, cell)
	corner := margin.Add(cell).Sub(size).Div(4).Mul(2) // An even corner keeps chroma aligned.
	return image.Rectangle{Max: size}.Add(corner).Add(image.Pt(i%columns*cell.X, row*cell.Y))
}
