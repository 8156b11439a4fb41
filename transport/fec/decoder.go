package fec

import (
	"encoding/binary"
	"math/bits"
)

const (
	// window is how many sequence numbers the decoder holds, one bit of a
	// uint64 each. Newer packets push out the oldest.
	window = 64
	// maxStale is how many packets in a row may fall behind the window before
	// it is the window that is taken to be wrong: the sender restarted, or one
	// stray sequence number dragged it ahead.
	maxStale = 16
)

// An equation says that the XOR of some media packets is sum.
type equation struct {
	slots uint64 // bit i is the packet whose sequence number is i modulo window
	sum   sum
}

func (q *equation) add(other *equation) {
	q.slots ^= other.slots
	q.sum.add(other.sum)
}

func (q *equation) solved() bool { return bits.OnesCount64(q.slots) == 1 }

// A Decoder rebuilds the lost packets of one RTP stream from parity, by
// Gauss-Jordan elimination over GF(2) across the last 64 sequence numbers.
type Decoder struct {
	parityType uint8
	started    bool
	ssrc       uint32
	newest     uint16
	stale      int

	// rows is in reduced echelon form: rows[i] is empty, or its oldest packet
	// is i and no other row mentions i. So a packet is determined just when
	// its row has one term, and the oldest leaves without harm to other rows.
	rows     [window]equation
	incoming equation
	out      batch
}

// NewDecoder returns a Decoder that takes packets of the given RTP payload
// type (7 bits) as parity, and all others as media.
func NewDecoder(payloadType uint8) *Decoder {
	return &Decoder{parityType: payloadType & typeBits}
}

// Decode takes a media or parity packet, in any order, and returns the media
// packets newly rebuilt, oldest first. The result is valid until the next
// call. A packet that is only late may be rebuilt before it arrives, so the
// caller must expect duplicates. Malformed packets are ignored, and a new SSRC
// starts a new stream.
func (d *Decoder) Decode(packet []byte) [][]byte {
	d.out.reset()
	var base uint16
	var mask, received uint64
	switch {
	case isMedia(packet, d.parityType):
		base, mask = sequence(packet), 1
		received = 1 << (base % window)
		d.incoming.sum.setMedia(packet)
	case isRTP(packet) && typeOf(packet) == d.parityType:
		base, mask = protected(packet)
		if mask != 0 {
			d.incoming.sum.setParity(packet)
		}
	}
	if mask == 0 {
		return nil
	}
	first, last := base+uint16(bits.TrailingZeros64(mask)), base+uint16(bits.Len64(mask)-1)
	if !d.admit(source(packet), first, last) {
		return nil
	}
	d.incoming.slots = bits.RotateLeft64(mask, int(base%window))
	for solved := d.eliminate() &^ received; solved != 0; {
		seq := d.oldest(solved)
		d.rebuild(seq)
		solved &^= 1 << (seq % window)
	}
	return d.out.packets
}

// admit slides the window up to last, and reports whether it still holds first.
func (d *Decoder) admit(ssrc uint32, first, last uint16) bool {
	ahead := int(int16(last - d.newest))
	if !d.started || ssrc != d.ssrc || d.stale >= maxStale {
		d.started, d.ssrc, ahead = true, ssrc, window
	}
	for i := range min(ahead, window) {
		d.rows[(last-uint16(i))%window].slots = 0
	}
	if ahead > 0 {
		d.newest = last
	}
	if d.newest-first >= window {
		d.stale++
		return false
	}
	d.stale = 0
	return true
}

// oldest returns the earliest sequence number among slots.
func (d *Decoder) oldest(slots uint64) uint16 {
	start := d.newest - (window - 1)
	return start + uint16(bits.TrailingZeros64(bits.RotateLeft64(slots, -int(start%window))))
}

// eliminate merges d.incoming into the rows and returns the slots it solves.
func (d *Decoder) eliminate() (solved uint64) {
	in := &d.incoming
	for rest := in.slots; rest != 0; rest &= rest - 1 {
		if row := &d.rows[bits.TrailingZeros64(rest)]; row.slots != 0 {
			in.add(row)
		}
	}
	if in.slots == 0 {
		return 0
	}
	pivot := d.oldest(in.slots) % window
	for i := range d.rows {
		if row := &d.rows[i]; row.slots>>pivot&1 != 0 {
			row.add(in)
			if row.solved() {
				solved |= row.slots
			}
		}
	}
	if in.solved() {
		solved |= in.slots
	}
	d.rows[pivot], *in = *in, d.rows[pivot] // a swap keeps both buffers
	return solved
}

// rebuild emits a solved packet, or forgets it if it came out as nonsense.
func (d *Decoder) rebuild(seq uint16) {
	row := &d.rows[seq%window]
	s := row.sum
	body, ok := s.body()
	if !ok || s[1]&typeBits == d.parityType {
		row.slots = 0
		return
	}
	p := appendHeader(d.out.buf, s[0], s[1], seq, binary.BigEndian.Uint32(s[4:]), d.ssrc)
	d.out.push(append(p, body...))
}
