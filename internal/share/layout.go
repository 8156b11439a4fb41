package share

import (
	"image"
	"math"

	"isc/internal/share/tiles"
)

// layoutFor returns the smallest picture that still has a pixel for each of the viewer's.
func layoutFor(size image.Point, v viewport) layout {
	part := v.part(size)
	shrink := max(1, part.Dx()/int(v.Pixels.X), part.Dy()/int(v.Pixels.Y))
	l := layout{pairOf(size), uint8(min(shrink, math.MaxUint8))}
	for l.tooLarge() {
		l.Shrink++
	}
	return l
}

func (l layout) tooLarge() bool {
	size := l.bounds().Size()
	return int64(size.X)*int64(size.Y) > tiles.MaxPixels
}

// shrinkRect returns the pixels that r touches in a picture that is so many times smaller.
func shrinkRect(r image.Rectangle, by int) image.Rectangle {
	if r.Empty() {
		return image.Rectangle{}
	}
	return image.Rectangle{r.Min.Div(by), r.Max.Add(image.Pt(by-1, by-1)).Div(by)}
}
