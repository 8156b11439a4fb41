package video

import (
	"image"
	"time"

	"isc/internal/media/codec"
	"isc/internal/media/picture"
)

// rungs are the sizes to fall back on, in eighths of what was asked for.
var rungs = [...]int{8, 6, 4, 3, 2}

const (
	// smallestWidth is where shrinking stops and the frame rate falls instead.
	smallestWidth = 320
	minFrameRate  = 5
	// A change of size costs a key frame, so a climb waits for a margin, and for time since a fall.
	climbMargin = 1.3
	climbWait   = 3 * time.Second
)

// A ladder fits size and frame rate to the bit rate. A camera gives up size
// first, to stay smooth. A screen keeps its size, to stay legible.
type ladder struct {
	rung   int
	bits   float64 // smoothed over about a second
	fellAt time.Time
}

func (l *ladder) choose(now time.Time, wanted image.Point, bits int, t tuning, screen bool) (size image.Point, frameRate int) {
	if l.bits == 0 {
		l.bits = float64(bits)
	}
	l.bits += (float64(bits) - l.bits) / maxFrameRate
	sizeAt := func(rung int) image.Point {
		size := picture.Shrink(wanted, wanted.Mul(rungs[rung]).Div(rungs[0]))
		return image.Pt(max(size.X, codec.MinSide), max(size.Y, codec.MinSide))
	}
	affordable := func(rung int, density float64) float64 { // pictures a second
		size := sizeAt(rung)
		return l.bits / (density * float64(size.X*size.Y))
	}
	density := t.cameraDensity
	if screen {
		density, l.rung = t.screenDensity, 0
	}
	for !screen && l.rung < len(rungs)-1 && affordable(l.rung, density) < maxFrameRate && sizeAt(l.rung+1).X >= smallestWidth {
		l.rung, l.fellAt = l.rung+1, now
	}
	for l.rung > 0 && (sizeAt(l.rung).X < smallestWidth ||
		now.Sub(l.fellAt) > climbWait && affordable(l.rung-1, density) > climbMargin*maxFrameRate) {
		l.rung--
	}
	return sizeAt(l.rung), int(min(max(affordable(l.rung, density), minFrameRate), maxFrameRate))
}
