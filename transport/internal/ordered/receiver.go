package ordered

import (
	"errors"
	"slices"

	"isc/internal/ring"
	"isc/transport/internal/wire"
)

// flagFull, in the first byte of an acknowledgement, asks the sender to pause.
const flagFull = 1

// ErrTooLong means that a message is over MaxMessage.
var ErrTooLong = errors.New("message is over 1 MiB")

// A Message is what one call of Send was given.
type Message struct {
	Ends uint8
	Data []byte
}

// A Receiver puts segments in order and joins them into messages.
type Receiver struct {
	next    uint16 // the first segment not yet received
	early   map[uint16]segment
	partial []byte
	ready   ring.Queue[Message]
	bytes   int // This is the size of the messages in ready.
	ackOwed bool
}

func (r *Receiver) full() bool { return r.bytes >= backlog }

// Receive takes a Segment or a LastSegment.
func (r *Receiver) Receive(f wire.Frame) error {
	r.ackOwed = true
	if f.Seq-r.next >= window || r.full() || len(f.Body) > segmentSize {
		return nil
	}
	if r.early == nil {
		r.early = map[uint16]segment{}
	}
	r.early[f.Seq] = segment{data: slices.Clone(f.Body), ends: f.Ends, last: f.Type == wire.LastSegment}
	for seg, ok := r.early[r.next]; ok; seg, ok = r.early[r.next] {
		delete(r.early, r.next)
		r.next++
		if len(r.partial)+len(seg.data) > MaxMessage {
			return ErrTooLong
		}
		r.partial = append(r.partial, seg.data...)
		if seg.last {
			r.ready.Push(Message{seg.ends, r.partial})
			r.bytes += len(r.partial) + segmentCost
			r.partial = nil
		}
	}
	return nil
}

// Read removes the oldest whole message.
func (r *Receiver) Read() (Message, bool) {
	if r.ready.Len() == 0 {
		return Message{}, false
	}
	m, wasFull := r.ready.Pop(), r.full()
	r.bytes -= len(m.Data) + segmentCost
	r.ackOwed = r.ackOwed || wasFull && !r.full()
	return m, true
}

// NextAck returns an acknowledgement, if one is owed and fits in buf. Its
// sequence number is the first segment missing; its body is a byte of flags,
// then a bit for that segment and each after it, set if received.
func (r *Receiver) NextAck(buf []byte) (wire.Frame, bool) {
	if !r.ackOwed || len(buf) < 1+window/8 {
		return wire.Frame{}, false
	}
	r.ackOwed = false
	body, size := buf[:1+window/8], 1
	clear(body)
	if r.full() {
		body[0] = flagFull
	}
	for seq := range r.early {
		i := int(seq - r.next)
		body[1+i/8] |= 0x80 >> (i % 8)
		size = max(size, 2+i/8)
	}
	return wire.Frame{Type: wire.SegmentAck, Seq: r.next, Body: body[:size]}, true
}
