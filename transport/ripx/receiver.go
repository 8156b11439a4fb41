package ripx

import (
	"time"

	"isc/internal/clock"
	"isc/internal/ring"
)

const (
	stpCount = 100 // turns that one TSTOP asks for
	// TSTOP is repeated well within its count, so that a few may be lost.
	tstopEvery = 20 * time.Millisecond
)

// A Receiver gathers batches and answers for them. When its buffers are full
// it drops Data, which a later NAK asks for again.
type Receiver struct {
	capacity, lowMark int // bytes
	gathering, held   int // bytes in batches not yet accepted, and not yet released
	// inherited is kept within capacity too, or each tiny batch could sit on the buffer of a huge one.
	inherited int

	floor   uint32 // the sender has finished with every batch before this
	batches map[uint32]*incoming
	answers ring.Queue[uint32] // batches that are owed an ACK or a NAK
	tstopAt time.Time          // zero while the sender is free to send
}

// incoming is what is known of one batch. It outlives its packets, so that a
// repeated EOF gets the same ACK and the batch is delivered only once.
type incoming struct {
	*Arrival // nil once accepted
	missing  int
	round    uint16
	owed     bool
}

func (b *incoming) take(f Frame) {
	b.Tag = f.Tag
	if b.add(int(f.Seq), f.Body[Overhead:]) {
		b.missing--
	}
	if b.missing > 0 && b.missing <= len(b.parity) {
		if b.rebuild() {
			b.missing = 0
		}
		b.parity = b.parity[:0]
	}
}

// NewReceiver returns a receiver for a sender with the given window in bytes.
// It buffers up to two and a half times that.
func NewReceiver(window int) *Receiver {
	return &Receiver{capacity: window * 5 / 2, lowMark: window, batches: map[uint32]*incoming{}}
}

// Receive takes Data or EOF, and returns the batch that this completes, if any.
// A batch that is whole is accepted without waiting for EOF.
func (r *Receiver) Receive(f Frame) *Arrival {
	if len(f.Body) < Overhead || f.Kind == EOF && len(f.Body) < eofSize {
		return nil
	}
	id, total := be.Uint32(f.Body), int(be.Uint16(f.Body[idSize:]))
	if f.Kind == EOF {
		r.raiseFloor(be.Uint32(f.Body[oldestAt:]))
	}
	b := r.batch(id, total)
	if b == nil {
		return nil
	}
	spare := 0 // packets that the batch may go without
	switch {
	case f.Kind == EOF:
		spare = min(int(be.Uint16(f.Body[spareAt:])), total-1)
		b.round = max(b.round, f.Seq)
		r.queueAnswer(id, b)
	case f.Kind == Data && b.Arrival != nil && r.free() >= len(f.Body):
		r.gathering -= b.cost()
		b.take(f)
		r.gathering += b.cost()
	}
	if b.Arrival == nil || b.missing > spare {
		return nil
	}
	arrival := b.Arrival
	b.Arrival = nil
	r.queueAnswer(id, b)
	r.gathering -= arrival.cost()
	r.held += arrival.cost()
	arrival.seal()
	return arrival
}

// batch finds or starts a batch. It returns nil if the frame is to be ignored.
func (r *Receiver) batch(id uint32, total int) *incoming {
	if b := r.batches[id]; b != nil {
		if b.Arrival != nil && len(b.places) != total {
			return nil
		}
		return b
	}
	if before(id, r.floor) || total == 0 || total > MaxPackets || r.free() < batchCost+total*packetCost {
		return nil
	}
	r.raiseFloor(id - maxBatches + 1)
	b := &incoming{Arrival: newArrival(total, r.capacity-r.inherited), missing: total}
	r.inherited += b.inherited
	r.batches[id] = b
	r.gathering += b.cost()
	return b
}

func (r *Receiver) raiseFloor(floor uint32) {
	if !before(r.floor, floor) {
		return
	}
	for i := range min(floor-r.floor, maxBatches) {
		if b := r.batches[r.floor+i]; b != nil && b.Arrival != nil {
			r.gathering -= b.cost()
			r.recycle(b.Arrival)
		}
		delete(r.batches, r.floor+i)
	}
	r.floor = floor
}

func (r *Receiver) queueAnswer(id uint32, b *incoming) {
	if !b.owed && r.answers.Len() < maxBatches {
		b.owed = true
		r.answers.Push(id)
	}
}

func (r *Receiver) free() int { return r.capacity - r.gathering - r.held }

// Release frees the buffers of a batch that Receive returned.
func (r *Receiver) Release(a *Arrival) {
	r.held -= a.cost()
	r.recycle(a)
}

func (r *Receiver) recycle(a *Arrival) {
	r.inherited -= a.inherited
	arrivals.Put(a)
}

// NextSignal returns an ACK, a NAK or a TSTOP, if one is due and fits in buf.
func (r *Receiver) NextSignal(now time.Time, buf []byte) (Frame, bool) {
	if len(buf) < idSize+maxRanges*rangeSize {
		return Frame{}, false
	}
	// Stopping the sender helps only if a Release is going to make room.
	short := r.held > 0 && r.free() < r.lowMark
	switch {
	case short && (r.tstopAt.IsZero() || clock.Due(r.tstopAt, now)):
		r.tstopAt = now.Add(tstopEvery)
		return Frame{Kind: TSTOP, Seq: stpCount}, true
	case !short && !r.tstopAt.IsZero():
		r.tstopAt = time.Time{}
		return Frame{Kind: TSTOP, Seq: 0}, true
	}
	for r.answers.Len() > 0 {
		id := r.answers.Pop()
		b := r.batches[id]
		if b == nil {
			continue
		}
		b.owed = false
		body := be.AppendUint32(buf[:0], id)
		if b.Arrival == nil {
			return Frame{Kind: ACK, Seq: uint16(b.missing), Body: body}, true
		}
		return Frame{Kind: NAK, Seq: b.round, Body: b.appendGaps(body)}, true
	}
	return Frame{}, false
}

// Deadline returns when NextSignal should next be called, or zero for no need.
// Call it also after every Receive and Release.
func (r *Receiver) Deadline() time.Time { return r.tstopAt }
