package ripx

import (
	"errors"
	"slices"
	"time"

	"isc/internal/clock"
)

const (
	// turn is the length of the sending turn that StpCount counts.
	turn = time.Millisecond
	// maxStpCount bounds the pause that one TSTOP can impose.
	maxStpCount = 1000
	// patience is how long EOF goes unanswered before a batch with no deadline fails.
	// It counts the waits between repeats, so an outage or a suspended process uses none of it.
	patience = 90 * time.Second
)

var (
	// ErrFull means that the sender's window is taken up. Try again after a batch is done.
	ErrFull = errors.New("ripx: too much in flight")

	errSize = errors.New("ripx: batch is empty or too large")
)

// A Sender sends batches, oldest first, and repairs them.
type Sender struct {
	window, used int // bytes
	batches      []*outgoing
	nextID       uint32
	rtt          time.Duration
	lossy        bool
	unreachable  bool
	stpCount     int
	lastTurn     time.Time
	wake         time.Time // no EOF, deadline or time-out is due before this
	resent       int
	// room is the size of the buffer that a packet with parity was just given, or else zero.
	room int
}

// outgoing is a batch that awaits its ACK. It moves in rounds: some packets, then EOF.
type outgoing struct {
	Batch
	id     uint32
	tag    uint8
	cost   int
	parity [][]byte
	unsent []span // what remains of this round
	round  uint16
	eofs   int           // sent in this round
	eofAt  time.Time     // zero until the round's packets are out
	waited time.Duration // for an answer in this round, by eofAt
}

type span struct{ first, count int }

// NewSender returns a sender that holds up to window bytes of batches.
func NewSender(window int) *Sender {
	return &Sender{window: window, rtt: 100 * time.Millisecond}
}

// SetPath gives the round trip and the share of frames lost, which time the repeats of EOF.
func (s *Sender) SetPath(rtt time.Duration, loss float64) { s.rtt, s.lossy = rtt, loss > 0.01 }

// SetReachable says whether the path works, as it is taken to at first. While it does
// not, no EOF is sent, and only a batch's own deadline can make it fail.
func (s *Sender) SetReachable(now time.Time, reachable bool) {
	if reachable && s.unreachable {
		s.wake = now
	}
	s.unreachable = !reachable
}

// Send queues a batch, whose Data frames will bear tag. One that is empty or could
// never fit is refused. After an error its Done is not called.
func (s *Sender) Send(b Batch, tag uint8) error {
	cost := 0
	for _, p := range b.Packets {
		cost += len(p) + packetCost
	}
	if len(b.Packets) == 0 || len(b.Packets) > MaxPackets || cost > s.window {
		return errSize
	}
	if s.used+cost > s.window || s.nextID-s.oldest() >= maxBatches {
		return ErrFull
	}
	out := &outgoing{
		Batch: b, id: s.nextID, tag: tag, cost: cost,
		unsent: []span{{0, len(b.Packets)}},
	}
	out.addParity(b.Parity)
	s.batches = append(s.batches, out)
	s.nextID++
	s.used += cost
	s.wake = clock.Earliest(s.wake, b.Deadline)
	return nil
}

func (s *Sender) oldest() uint32 {
	if len(s.batches) == 0 {
		return s.nextID
	}
	return s.batches[0].id
}

// Pending reports whether there is Data that TSTOP does not hold back.
func (s *Sender) Pending() bool { return s.stpCount == 0 && s.firstUnsent() != nil }

// Waiting returns how many batches have packets yet to be sent.
func (s *Sender) Waiting() (n int) {
	for _, b := range s.batches {
		if len(b.unsent) > 0 {
			n++
		}
	}
	return n
}

func (s *Sender) firstUnsent() *outgoing {
	for _, b := range s.batches {
		if len(b.unsent) > 0 {
			return b
		}
	}
	return nil
}

// NextData returns the next Data frame, if there is one and its body fits in buf.
// After a packet with parity, a smaller buf is taken for the rest of the same datagram and
// is left empty, since parity is of no use if it is lost with what it protects.
func (s *Sender) NextData(now time.Time, buf []byte) (Frame, bool) {
	b := s.firstUnsent()
	if b == nil || s.stpCount > 0 || len(buf) < s.room {
		s.room = 0
		return Frame{}, false
	}
	next := &b.unsent[0]
	seq, packet := next.first, b.packet(next.first)
	if Overhead+len(packet) > len(buf) {
		return Frame{}, false
	}
	next.first, next.count = seq+1, next.count-1
	if next.count == 0 {
		b.unsent = b.unsent[1:]
	}
	if len(b.unsent) == 0 {
		b.eofAt, s.wake = now, now
	}
	if b.round > 0 {
		s.resent++
	}
	if b.Parity > 0 {
		s.room = len(buf)
	}
	return Frame{Kind: Data, Tag: b.tag, Seq: uint16(seq), Body: append(b.header(buf), packet...)}, true
}

func (b *outgoing) packet(seq int) []byte {
	if seq < len(b.Packets) {
		return b.Packets[seq]
	}
	return b.parity[seq-len(b.Packets)]
}

func (b *outgoing) header(buf []byte) []byte {
	return be.AppendUint16(be.AppendUint32(buf[:0], b.id), uint16(len(b.Packets)))
}

// NextSignal advances the timers, failing batches that are out of time, and
// returns an EOF if one is due and its body fits in buf. Call it before NextData.
func (s *Sender) NextSignal(now time.Time, buf []byte) (Frame, bool) {
	s.room = 0
	if s.stpCount > 0 {
		turns := now.Sub(s.lastTurn) / turn
		s.stpCount = max(0, s.stpCount-int(turns))
		s.lastTurn = s.lastTurn.Add(turns * turn)
	}
	if !clock.Due(s.wake, now) || len(buf) < eofSize {
		return Frame{}, false
	}
	var wake time.Time
	for i := 0; i < len(s.batches); i++ {
		b := s.batches[i]
		eofAt := b.eofAt
		if s.unreachable {
			eofAt = time.Time{}
		}
		switch {
		case clock.Due(b.Deadline, now), clock.Due(eofAt, now) && b.waited >= patience:
			s.finish(i, Failed)
			i--
		case clock.Due(eofAt, now):
			return s.eof(now, b, buf), true
		default:
			wake = clock.Earliest(wake, clock.Earliest(eofAt, b.Deadline))
		}
	}
	s.wake = wake
	return Frame{}, false
}

func (s *Sender) eof(now time.Time, b *outgoing, buf []byte) Frame {
	// Where frames get lost, EOF is repeated before its answer could be back:
	// a repeat is small and harmless, and a wait costs a whole round trip.
	const hastyRepeats = 6
	b.eofs++
	wait := min((s.rtt+s.rtt/4+5*time.Millisecond)*time.Duration(1+b.eofs/4), time.Second)
	if s.lossy && b.eofs <= hastyRepeats {
		wait = max(s.rtt/4, 2*time.Millisecond)
	}
	wait = min(wait, patience-b.waited)
	b.eofAt, b.waited = now.Add(wait), b.waited+wait
	spare := uint16(min(max(b.E, 0), 1) * float64(len(b.Packets)))
	return Frame{Kind: EOF, Seq: b.round, Body: be.AppendUint32(be.AppendUint16(b.header(buf), spare), s.oldest())}
}

// Receive takes an ACK, a NAK or a TSTOP.
func (s *Sender) Receive(now time.Time, f Frame) {
	if f.Kind == TSTOP {
		s.stpCount, s.lastTurn = min(int(f.Seq), maxStpCount), now
		return
	}
	if len(f.Body) < idSize {
		return
	}
	id := be.Uint32(f.Body)
	i := slices.IndexFunc(s.batches, func(b *outgoing) bool { return b.id == id })
	switch {
	case i < 0:
	case f.Kind == ACK && f.Seq == 0:
		s.finish(i, Whole)
	case f.Kind == ACK:
		s.finish(i, Partial)
	case f.Kind == NAK:
		s.batches[i].takeNAK(f)
	}
}

// takeNAK starts the next round. The round number makes a repeated or late NAK harmless.
func (b *outgoing) takeNAK(f Frame) {
	if f.Seq != b.round || b.eofs == 0 {
		return
	}
	end, missing := 0, 0
	for ranges := f.Body[idSize:]; len(ranges) >= rangeSize; ranges = ranges[rangeSize:] {
		gap := span{int(be.Uint16(ranges)), int(be.Uint16(ranges[2:]))}
		if gap.count == 0 || gap.first < end || gap.first+gap.count > len(b.Packets) {
			break
		}
		b.unsent, end, missing = append(b.unsent, gap), gap.first+gap.count, missing+gap.count
	}
	if missing > 0 {
		b.addParity(min(b.Parity, missing)) // Parity makes this round likely to be the last.
		b.round, b.eofs, b.eofAt, b.waited = b.round+1, 0, time.Time{}, 0
	}
}

func (s *Sender) finish(i int, outcome Outcome) {
	b := s.batches[i]
	s.batches = slices.Delete(s.batches, i, i+1)
	s.used -= b.cost
	if b.Done != nil {
		b.Done(outcome)
	}
}

// Deadline returns when NextSignal should next be called, or zero for no need.
func (s *Sender) Deadline() time.Time {
	if s.stpCount > 0 {
		return clock.Earliest(s.wake, s.lastTurn.Add(time.Duration(s.stpCount)*turn))
	}
	return s.wake
}

// Resent returns how many packets have been sent again.
func (s *Sender) Resent() int { return s.resent }

// Abandon fails every batch that has a packet of more than size bytes: all, for a size below zero.
func (s *Sender) Abandon(size int) {
	for i, b := range slices.Backward(s.batches) {
		if slices.ContainsFunc(b.Packets, func(p []byte) bool { return len(p) > size }) {
			s.finish(i, Failed)
		}
	}
}
