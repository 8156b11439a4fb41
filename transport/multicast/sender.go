package multicast

import (
	"time"

	"isc/internal/clock"
	"isc/internal/ring"
)

const (
	heartbeatEvery = 100 * time.Millisecond
	maxHistory     = 16384 // packets
)

// SenderConfig sets up a Sender.
type SenderConfig struct {
	// History is how long a packet can be repaired. At most a minute counts.
	History time.Duration
}

// A Sender numbers a stream, and repairs it on request.
type Sender struct {
	config  SenderConfig
	epoch   time.Time
	history ring.Queue[sentPacket]
	first   uint32 // sequence number of history[0]
	unsent  int    // originals at the end of history
	repairs ring.Queue[uint32]
	beatAt  time.Time

	allowance allowance
	audience  audience
	repaired  int
}

type sentPacket struct {
	message    []byte
	at         time.Time
	queued     bool
	repairedAt time.Time
}

// NewSender returns a sender whose stream starts now.
func NewSender(now time.Time, config SenderConfig) *Sender {
	config.History = min(config.History, time.Minute)
	return &Sender{config: config, epoch: now, beatAt: now, audience: audience{members: map[uint32]member{}}}
}

func (s *Sender) stamp(now time.Time) stamp { return stamp(now.Sub(s.epoch).Microseconds()) }

func (s *Sender) next() uint32 { return s.first + uint32(s.history.Len()) }

// Send copies a packet into the stream. Call Next after it.
func (s *Sender) Send(now time.Time, payload []byte) {
	s.history.Push(sentPacket{message: dataMessage(s.next(), s.stamp(now), payload), at: now})
	s.unsent++
}

// forget drops the packets that are too old, or too many, to be repaired.
func (s *Sender) forget(now time.Time) {
	for s.history.Len() > s.unsent && (s.history.Len() > maxHistory || now.Sub(s.history.At(0).at) > s.config.History) {
		s.history.Pop()
		s.first++
	}
}

// find returns a packet that has been sent and is still remembered, or nil.
func (s *Sender) find(now time.Time, seq uint32) *sentPacket {
	s.forget(now)
	if i := seq - s.first; i < uint32(s.history.Len()-s.unsent) {
		return s.history.At(int(i))
	}
	return nil
}

// Receive takes a message from the repair group.
func (s *Sender) Receive(now time.Time, message []byte) {
	switch {
	case len(message) == 0:
	case message[0] == kindReport:
		if r, _, ok := decode[report](message[1:]); ok {
			s.audience.note(now, r, time.Duration(int32(s.stamp(now)-r.Echo-stamp(r.Held)))*time.Microsecond)
		}
	case message[0] == kindNAK:
		if n, runs, ok := decode[nak](message[1:]); ok {
			eachNAKed(runs, func(seq uint32) { s.request(now, seq, n.Heavy) })
		}
	}
}

// request queues a repair, once however many ask: a NAK that comes within a
// round trip of the last repair was sent before that could have arrived.
func (s *Sender) request(now time.Time, seq uint32, heavy bool) {
	k := s.find(now, seq)
	if k == nil || k.queued || now.Sub(k.repairedAt) < 2*s.audience.delay() {
		return
	}
	if s.allowance.spend(now, len(k.message), heavy) {
		k.queued = true
		s.repairs.Push(seq)
	}
}

// Next returns a message to send, if there is one. Originals go before repairs.
func (s *Sender) Next(now time.Time) (group Group, message []byte, ok bool) {
	if s.unsent > 0 {
		message = s.history.At(s.history.Len() - s.unsent).message
		s.unsent--
		s.allowance.earn(now, len(message))
		return Stream, message, true
	}
	for s.repairs.Len() > 0 {
		if k := s.find(now, s.repairs.Pop()); k != nil {
			k.queued, k.repairedAt = false, now
			s.repaired++
			return Repair, asRepair(k.message), true
		}
	}
	if !clock.Due(s.beatAt, now) {
		return 0, nil, false
	}
	s.beatAt = now.Add(heartbeatEvery)
	s.forget(now)
	s.audience.expire(now)
	return Stream, encode([]byte{kindHeartbeat}, heartbeat{
		Next: s.next(), Stamp: s.stamp(now), Audience: uint16(len(s.audience.members)),
		Delay: uint32(s.audience.delay().Microseconds()), History: uint16(s.config.History.Milliseconds()),
	}), true
}

// Deadline returns when Next should be called again.
func (s *Sender) Deadline() time.Time { return s.beatAt }

// Asked reports whether a receiver has called Ask since the last call of Asked.
func (s *Sender) Asked() (asked bool) {
	asked, s.audience.wants = s.audience.wants, false
	return asked
}

// Stats describes the audience.
func (s *Sender) Stats() Stats {
	stats := s.audience.stats()
	stats.Repaired = s.repaired
	return stats
}
