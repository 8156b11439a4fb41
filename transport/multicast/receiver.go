package multicast

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"time"

	"isc/internal/clock"
	"isc/internal/ring"
)

const (
	// maxSlots bounds the buffer. After a longer gap the receiver starts afresh.
	maxSlots = 16384
	// The sender's clock is let drift up to this much, which is more than real ones do.
	driftAllowance = 300e-6
)

// ReceiverConfig sets up a Receiver.
type ReceiverConfig struct {
	// Buffer is how long after its arrival a packet is played.
	Buffer time.Duration
	// Seed must differ between receivers.
	Seed uint64
}

// A Receiver puts a stream in order, asks for what is missing, and releases each packet at its play time.
type Receiver struct {
	buffer time.Duration
	id     uint32
	rng    *rand.Rand

	started bool
	slots   ring.Queue[slot]
	first   uint32    // sequence number of slots[0]
	lastDue time.Time // This is when the newest slot was due.
	missing []uint32  // These packets may still be asked for.

	// The sender's clock read stamp when, by the quickest path, ours read stampAt.
	stamp   stamp
	stampAt time.Time
	beat    heartbeat
	beatAt  time.Time

	reception reception
	reportAt  time.Time
	wants     bool
}

type slot struct {
	payload []byte    // nil while missing
	due     time.Time // when it arrived or should have; P_i is one buffer later
	lost    bool      // the original did not come
	nakAt   time.Time
}

// NewReceiver returns a receiver that starts at the first packet it hears.
func NewReceiver(config ReceiverConfig) *Receiver {
	rng := rand.New(rand.NewPCG(config.Seed, 0))
	return &Receiver{buffer: config.Buffer, id: rng.Uint32(), rng: rng}
}

// Receive takes a message from either group. The carrier must have checked
// that one for which [FromSender] holds really is from the sender.
func (r *Receiver) Receive(now time.Time, message []byte) {
	switch {
	case len(message) == 0:
	case (message[0] == kindData || message[0] == kindRepair) && len(message) >= dataHeader:
		r.receiveData(now, message)
	case message[0] == kindHeartbeat:
		if h, _, ok := decode[heartbeat](message[1:]); ok {
			r.receiveHeartbeat(now, h)
		}
	case message[0] == kindNAK:
		if n, runs, ok := decode[nak](message[1:]); ok {
			r.suppressNAKs(now, n, runs)
		}
	}
}

func (r *Receiver) receiveHeartbeat(now time.Time, h heartbeat) {
	switch {
	case r.beatAt.IsZero():
		r.reportAt = now.Add(r.random(heartbeatEvery))
	case int32(h.Stamp-r.beat.Stamp) <= 0 && now.Sub(r.beatAt) <= time.Minute:
		return // overtaken; after a longer silence the stamp may have wrapped
	}
	r.beat, r.beatAt = h, now
	r.extend(now, h.Next, r.arrival(now, h.Stamp))
}

func (r *Receiver) receiveData(now time.Time, message []byte) {
	seq, original := binary.BigEndian.Uint32(message[1:]), message[0] == kindData
	if original && (!r.started || int32(seq-r.first) >= int32(r.slots.Len())) {
		due := r.arrival(now, stamp(binary.BigEndian.Uint32(message[5:])))
		r.extend(now, seq, due)
		r.slots.Push(slot{due: due})
		r.reception.arrived(false)
		r.lastDue = due
	}
	if s := r.slot(seq); s != nil && s.payload == nil && (original || !now.After(s.due.Add(r.buffer))) {
		s.payload, s.lost = bytes.Clone(message[dataHeader:]), !original
	}
}

// arrival returns when, on our clock, something sent at a stamp would arrive by the quickest path.
func (r *Receiver) arrival(now time.Time, at stamp) time.Time {
	elapsed := time.Duration(int32(at-r.stamp)) * time.Microsecond
	due := r.stampAt.Add(elapsed + time.Duration(driftAllowance*float64(elapsed)))
	if r.stampAt.IsZero() || now.Before(due) || now.Sub(due) > time.Minute {
		due = now
	}
	r.stamp, r.stampAt = at, due
	return due
}

// extend adds slots for the packets missing before seq, which is due at the given time.
func (r *Receiver) extend(now time.Time, seq uint32, due time.Time) {
	if !r.started || int32(seq-r.first) >= maxSlots {
		r.started, r.slots, r.missing, r.first, r.lastDue = true, ring.Queue[slot]{}, nil, seq, due
	}
	gap := int(int32(seq-r.first)) - r.slots.Len()
	if gap <= 0 {
		return
	}
	// The lost packets are taken to have been evenly spaced. One timer serves the run.
	step, fraction := due.Sub(r.lastDue)/time.Duration(gap+1), r.backOff()
	var nakAt time.Time
	for range gap {
		r.lastDue = r.lastDue.Add(step)
		s := slot{due: r.lastDue, lost: true}
		if last := r.lastNAK(&s); !last.Before(now) {
			if nakAt.IsZero() {
				nakAt = r.wait(now, last, fraction)
			}
			s.nakAt, r.missing = nakAt, append(r.missing, r.first+uint32(r.slots.Len()))
		}
		r.slots.Push(s)
		r.reception.arrived(true)
	}
}

func (r *Receiver) slot(seq uint32) *slot {
	if i := seq - r.first; i < uint32(r.slots.Len()) {
		return r.slots.At(int(i))
	}
	return nil
}

// Play returns the next packet whose time has come, if there is one. It passes over the lost.
func (r *Receiver) Play(now time.Time) (payload []byte, ok bool) {
	for r.slots.Len() > 0 && !now.Before(r.slots.At(0).due.Add(r.buffer)) {
		s := r.slots.Pop()
		r.first++
		if r.reception.count(now, s.lost, s.payload == nil); s.payload != nil {
			return s.payload, true
		}
	}
	return nil, false
}

// Next returns a message for the repair group, if one is due.
func (r *Receiver) Next(now time.Time) (message []byte, ok bool) {
	message = r.nextNAK(now)
	if message != nil {
		return message, true
	}
	if !clock.Due(r.reportAt, now) {
		return nil, false
	}
	interval := reportInterval(int(r.beat.Audience))
	r.reportAt = now.Add(interval/2 + r.random(interval))
	message, r.wants = encode([]byte{kindReport}, report{
		ID: r.id, Loss: uint16(r.reception.loss * shareScale), Unrepaired: uint16(r.reception.unrepaired * shareScale),
		Echo: r.beat.Stamp, Held: uint32(now.Sub(r.beatAt).Microseconds()), Wants: r.wants,
	}), false
	return message, true
}

func (r *Receiver) random(limit time.Duration) time.Duration {
	return time.Duration(r.rng.Int64N(int64(limit)))
}

// Ask makes the sender's Asked true. It is for what the application agrees it to mean, such as a key frame.
func (r *Receiver) Ask(now time.Time) {
	r.wants = true
	if !r.beatAt.IsZero() {
		r.reportAt = clock.Earliest(r.reportAt, now.Add(r.random(reportInterval(int(r.beat.Audience))/50)))
	}
}

// Deadline returns when Play and Next should be called again, or zero for no need.
func (r *Receiver) Deadline() time.Time {
	deadline := r.reportAt
	if r.slots.Len() > 0 {
		deadline = clock.Earliest(deadline, r.slots.At(0).due.Add(r.buffer))
	}
	for _, seq := range r.missing {
		if s := r.slot(seq); s != nil && s.payload == nil {
			deadline = clock.Earliest(deadline, s.nakAt)
		}
	}
	return deadline
}

// Repairing reports whether the receiver should be in the repair group now.
func (r *Receiver) Repairing(now time.Time) bool {
	return r.buffer > 0 && !now.Before(r.reception.awayUntil)
}

// Stats describes reception here.
func (r *Receiver) Stats() Stats {
	return Stats{
		Audience: int(r.beat.Audience), RTT: 2 * r.delay(),
		Loss: r.reception.loss, Unrepaired: r.reception.unrepaired, Repaired: r.reception.repaired,
	}
}
