package fec

import "math/bits"

// history is how many media packets a cover can reach.
const history = 8

// An Encoder adds parity packets to one RTP stream.
type Encoder struct {
	parityType uint8
	paritySeq  uint16
	scheme     Scheme
	phase      int // position in the scheme's cycle

	recent [history]sum // by sequence number modulo history
	held   cover        // which of them belong to the current unbroken run
	newest uint16
	ssrc   uint32

	withheld []byte // the newest media packet, if it went out only as parity
	scratch  sum
	out      batch
}

// NewEncoder returns an Encoder set to scheme 0. Its parity packets have the
// given RTP payload type (7 bits), which the media must not use.
func NewEncoder(payloadType uint8) *Encoder {
	return &Encoder{parityType: payloadType & typeBits}
}

// SetScheme changes the scheme from the next packet on; the receiver need not
// be told. An unknown scheme acts as scheme 0.
func (e *Encoder) SetScheme(s Scheme) {
	if s != e.scheme {
		e.scheme, e.phase = s, 0
	}
}

// Encode returns all there is to send for one RTP packet, in order: parity
// and, unless the scheme withholds it, the packet. The result is valid until
// the next call. Parity never reaches across a jump in sequence number or a
// change of SSRC. A packet that is not RTP, has the parity payload type or is
// over 4096 bytes is passed through unprotected.
func (e *Encoder) Encode(media []byte) [][]byte {
	e.out.reset()
	if !isMedia(media, e.parityType) {
		e.out.push(append(e.out.buf, media...))
		return e.out.packets
	}
	if sequence(media) != e.newest+1 || source(media) != e.ssrc {
		e.held, e.phase = 0, 0
	}
	cycle := e.scheme.plan().cycle
	if e.held == 0 || e.scheme != parityOnly {
		e.release()
	}
	e.remember(media)
	for _, c := range cycle[e.phase] {
		switch {
		case c == plain:
			e.release()
		case c&e.held == c:
			e.emitParity(c, timestamp(media))
		}
	}
	e.phase = (e.phase + 1) % len(cycle)
	return e.out.packets
}

func (e *Encoder) remember(media []byte) {
	e.newest, e.ssrc = sequence(media), source(media)
	e.recent[e.newest%history].setMedia(media)
	e.held = e.held<<1 | 1
	e.withheld = append(e.withheld[:0], media...)
}

// release sends the withheld packet. When a run of parity alone is cut short,
// this one packet determines the rest.
func (e *Encoder) release() {
	if len(e.withheld) > 0 {
		e.out.push(append(e.out.buf, e.withheld...))
		e.withheld = e.withheld[:0]
	}
}

func (e *Encoder) emitParity(c cover, time uint32) {
	oldest := uint16(bits.Len8(uint8(c)) - 1)
	var mask uint32
	e.scratch = e.scratch[:0]
	for age := range oldest + 1 {
		if c>>age&1 != 0 {
			e.scratch.add(e.recent[(e.newest-age)%history])
			mask |= 1 << (oldest - age)
		}
	}
	s := e.scratch
	p := appendHeader(e.out.buf, s[0], s[1]&markerBit|e.parityType, e.paritySeq, time, e.ssrc)
	e.out.push(s.appendFEC(p, e.newest-oldest, mask))
	e.paritySeq++
}
