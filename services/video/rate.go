package video

import (
	"image"
	"math"
	"time"

	"isc/internal/media/codec"
)

const (
	maxWidth, maxHeight = 1280, 720
	maxFrameRate        = 30
	minBitRate          = 20_000
	// linkShare of the link's rate is encoded for. The rest is for headers,
	// repairs and pictures that come out large.
	linkShare = 0.8
	// referenceRate is the most bit/s spent on 640x360.
	referenceRate = 1_500_000
)

// targetRate returns what to ask of the encoder when it may use so many bit/s.
func targetRate(size image.Point, bits, frameRate int) codec.Rate {
	// Larger pictures need fewer bits a pixel to look as good.
	ceiling := referenceRate * math.Pow(float64(size.X*size.Y)/(640*360), 0.75)
	return codec.Rate{Bits: max(int(min(float64(bits), ceiling)), minBitRate), Frames: frameRate}
}

// A cadence thins a camera to a frame rate and measures the rate that is left.
type cadence struct {
	due, last time.Time
	interval  time.Duration // smoothed
}

// take reports whether to use a picture taken at the given time.
func (c *cadence) take(at time.Time, frameRate int) bool {
	// A camera that is a little fast, or catching up, loses nothing.
	step := time.Second / time.Duration(frameRate+1)
	slack := 3 * step
	ahead := c.due.Sub(at)
	if ahead > slack && ahead < time.Second {
		return false
	}
	if ahead < 0 || ahead > slack {
		c.due = at
	}
	c.due = c.due.Add(step)
	if gap := at.Sub(c.last); gap >= 0 && gap <= time.Second {
		c.interval += (gap - c.interval) / 16
	}
	c.last = at
	return true
}

// frameRate returns pictures a second.
func (c *cadence) frameRate() int {
	return int(min(max(math.Round(1/c.interval.Seconds()), 1), maxFrameRate))
}
