// Package gop keeps the current group of pictures of a video stream in RTP: the last
// key frame and every picture since. A viewer who is given that first sees a
// clean picture at once, without the source making a key frame for them.
package gop

import (
	"encoding/binary"
	"slices"

	"isc/internal/media/codec"
)

// A Unit is the RTP packets of one whole picture, in order. Working on whole
// pictures keeps the parameter sets and every slice of a key frame together.
type Unit struct {
	Packets [][]byte
	Key     bool
	Size    int // bytes
	first   uint16
}

const rtpHeader = 12

// NewUnit copies a picture's packets. It fails if one is missing or is not RTP.
func NewUnit(packets [][]byte) (*Unit, bool) {
	u, buf := &Unit{Packets: make([][]byte, len(packets))}, slices.Concat(packets...)
	for i, p := range packets {
		payload, ok := payloadOf(p)
		if !ok {
			return nil, false
		}
		u.Packets[i], u.Size, u.Key = buf[u.Size:][:len(p):len(p)], u.Size+len(p), u.Key || codecOf(p).MarksKey(payload)
	}
	if len(packets) == 0 {
		return nil, false
	}
	u.first = binary.BigEndian.Uint16(packets[0][2:])
	return u, true
}

// payloadOf skips the header, its CSRCs and its extension (RFC 3550 section 5).
func payloadOf(p []byte) ([]byte, bool) {
	if len(p) <= rtpHeader || p[0]>>6 != 2 {
		return nil, false
	}
	n := rtpHeader + 4*int(p[0]&15)
	if p[0]&0x10 != 0 && len(p) >= n+4 {
		n += 4 + 4*int(binary.BigEndian.Uint16(p[n+2:]))
	}
	return p[min(n, len(p)):], n < len(p)
}

// codecOf goes by a packet's payload type. An RTSP server may give H.264 any number.
func codecOf(p []byte) codec.Codec {
	const marker = 0x80
	if c, ok := codec.ByPayloadType(p[1] &^ marker); ok {
		return c
	}
	return codec.H264
}

// A Cache is not safe for concurrent use. Units never change, and may be shared.
type Cache struct {
	MaxUnits, MaxBytes int

	units []*Unit // They are in sequence, and start with a key frame unless the cache overflowed.
	bytes int
	whole bool
}

// overtaking is how many pictures may arrive ahead of a key frame that is being repaired.
const overtaking = 32

// Add takes the next picture to arrive. A group that outgrows the bounds is
// given up, and the cache is empty until the next key frame.
func (c *Cache) Add(u *Unit) {
	at := len(c.units)
	for at > 0 && int16(c.units[at-1].first-u.first) > 0 && len(c.units)-at < overtaking {
		at--
	}
	if at == 0 && c.whole { // It belongs to the group before.
		return
	}
	c.units, c.bytes = slices.Insert(c.units, at, u), c.bytes+u.Size
	if u.Key {
		c.drop(at)
		c.whole = true
	}
	if len(c.units) > c.MaxUnits || c.bytes > c.MaxBytes {
		c.whole = false
	}
	for !c.whole && (len(c.units) > overtaking || c.bytes > c.MaxBytes) {
		c.drop(1)
	}
}

func (c *Cache) drop(n int) {
	for _, u := range c.units[:n] {
		c.bytes -= u.Size
	}
	c.units = slices.Delete(c.units, 0, n)
}

// Group returns a copy of the current group, key frame first, or nil if there is none.
func (c *Cache) Group() []*Unit {
	if !c.whole {
		return nil
	}
	return slices.Clone(c.units)
}

// Fullness returns how much of its bounds the group has used, or 1 if there is none.
func (c *Cache) Fullness() float64 {
	if !c.whole {
		return 1
	}
	return max(float64(len(c.units))/float64(c.MaxUnits), float64(c.bytes)/float64(c.MaxBytes))
}
