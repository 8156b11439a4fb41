package video

import (
	"image"
	"math"
	"time"

	"isc/internal/media/codec"
	"isc/transport"
)

const (
	maxWidth, maxHeight = 1280, 720
	maxFrameRate        = 30
	minBitRate          = 20_000
	// dipShare is how much of its usual rate a picture keeps when the link suddenly slows.
	dipShare = 0.6
)

// A tuning is how a codec is best used. Densities are in bits a pixel of each picture.
type tuning struct {
	// linkShare of the link's rate is encoded for. The rest is for pictures that come out large.
	linkShare float64
	// ceiling is the bit/s beyond which a picture of 640x360 looks no better, and
	// repairCeiling the most that it may take on the wire with its parity.
	ceiling, repairCeiling float64
	// fair is the bit/s below which such a picture begins to look poor.
	fair float64
	// Below these densities a picture is better made smaller, or sent less often.
	cameraDensity, screenDensity float64
}

func tuningOf(c codec.Codec) tuning {
	if c == codec.H264 {
		return tuning{linkShare: 0.8, ceiling: 1_500_000, repairCeiling: 3_000_000, fair: 400_000, cameraDensity: 0.026, screenDensity: 0.04}
	}
	return tuning{linkShare: 1, ceiling: 1_300_000, repairCeiling: 1_900_000, fair: 350_000, cameraDensity: 0.028, screenDensity: 0.03}
}

// forSize scales a bit rate from 640x360 to another size. Larger pictures need fewer bits a pixel to look as good.
func forSize(bits float64, size image.Point) float64 {
	return bits * math.Pow(float64(size.X*size.Y)/(640*360), 0.75)
}

// A budget decides the bit rate of each picture.
type budget struct {
	// These are the smoothed sizes of a picture on the wire, with its parity, and by itself.
	wire, own float64
	usual     float64 // This is the bit/s of the last few seconds.
	// overflowAt is when the link last had a queue long enough to overflow.
	overflowAt time.Time
}

// randomLoss returns the loss that parity should make up for. On a thin link that has just
// been overrun there is none, since parity would take the picture's bits and refill the queue.
func (b *budget) randomLoss(now time.Time, path transport.Path) float64 {
	const longQueue, lossMemory, thinLink = 250 * time.Millisecond, 10 * time.Second, 1_000_000 // bit/s
	if path.Queue > longQueue {
		b.overflowAt = now
	}
	if now.Sub(b.overflowAt) < lossMemory && path.Rate < thinLink {
		return 0
	}
	return path.Loss
}

// onSend records a picture's size, and what it takes on the wire, in bytes.
func (b *budget) onSend(own, wire int) {
	b.own += (float64(own) - b.own) / 16
	b.wire += (float64(wire) - b.wire) / 16
}

// rate returns the bit/s for a picture, given what the link offers after parity.
func (b *budget) rate(t tuning, size image.Point, offered float64, link forecast, repaired bool) int {
	fair := forSize(t.fair, size)
	// Caution buys freshness, which is worth a finer picture but not a fair one.
	bits := link.free * max(link.steady*offered, min(offered, fair))
	bits = min(bits, forSize(t.ceiling, size))
	if repaired && b.own > 0 {
		bits = min(bits, forSize(t.repairCeiling, size)*b.own/b.wire)
	}
	b.usual += (bits - b.usual) / (3 * maxFrameRate)
	// A brief dip costs a few pictures, which shows less than a spell of blurred ones.
	bits = max(bits, min(dipShare*b.usual, fair))
	return max(int(bits), minBitRate)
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
