// Package ordered is a reliable channel of messages that arrive in order.
// Messages are cut into numbered segments, which are acknowledged selectively.
package ordered

import (
	"time"

	"isc/internal/ring"
	"isc/transport/internal/wire"
)

const (
	// MaxMessage is the size of the largest message, in bytes.
	MaxMessage = 1 << 20

	segmentSize = 1100    // bytes; fits every path
	window      = 1024    // segments in flight
	backlog     = 2 << 20 // bytes that either side holds before it pushes back
	segmentCost = 64      // what a segment or message counts besides its bytes
)

// A Sender keeps segments until they are acknowledged.
type Sender struct {
	segments  ring.Queue[segment] // from the oldest unacknowledged on
	first     uint16              // sequence number of segments[0]
	sentCount int                 // segments sent at least once
	bytes     int
	flights   ring.Queue[flight] // transmissions, oldest first
	// newestAcked is when the newest transmission known to have arrived was sent.
	newestAcked time.Time
	rtt         time.Duration
	timeouts    int  // time-outs since the last acknowledgement
	peerFull    bool // the receiver has asked for a pause
	resent      int
}

type segment struct {
	data        []byte
	ends        uint8
	last, acked bool
	sends       int
	sentAt      time.Time
}

type flight struct {
	seq uint16
	at  time.Time
}

// SetRTT gives the round trip, from which the time-outs follow.
func (s *Sender) SetRTT(rtt time.Duration) { s.rtt = rtt }

// Send queues a message of at most MaxMessage bytes and keeps the slice. It
// reports false if the backlog is full.
func (s *Sender) Send(ends uint8, message []byte) bool {
	if s.bytes >= backlog {
		return false
	}
	for last := false; !last; {
		n := min(len(message), segmentSize)
		last = n == len(message)
		s.segments.Push(segment{data: message[:n], ends: ends, last: last})
		s.bytes += n + segmentCost
		message = message[n:]
	}
	return true
}

// Idle reports whether everything has been acknowledged.
func (s *Sender) Idle() bool { return s.segments.Len() == 0 }

// Pending reports whether Next has something to send.
func (s *Sender) Pending(now time.Time) bool { return s.choose(now) >= 0 }

// choose returns the index of the segment to send, or -1. Repairs come first.
func (s *Sender) choose(now time.Time) int {
	if s.flights.Len() > 0 && !now.Before(s.Deadline()) {
		return int(s.flights.At(0).seq - s.first)
	}
	// While the receiver is full, one segment goes on probing it, in case the
	// acknowledgement that ends the pause is lost.
	if s.sentCount < min(s.segments.Len(), window) && (!s.peerFull || s.flights.Len() == 0) {
		return s.sentCount
	}
	return -1
}

// Next returns the next frame, if there is one with a body of at most room bytes.
func (s *Sender) Next(now time.Time, room int) (wire.Frame, bool) {
	i := s.choose(now)
	if i < 0 || len(s.segments.At(i).data) > room {
		return wire.Frame{}, false
	}
	if i == s.sentCount {
		s.sentCount++
	} else {
		if overdue := s.flights.Pop(); i == 0 && !overdue.at.Before(s.newestAcked) {
			s.timeouts++
		}
		s.resent++
	}
	seg := s.segments.At(i)
	seg.sends++
	seg.sentAt = now
	f := wire.Frame{Type: wire.Segment, Ends: seg.ends, Seq: s.first + uint16(i), Body: seg.data}
	if seg.last {
		f.Type = wire.LastSegment
	}
	s.flights.Push(flight{f.Seq, now})
	s.dropAcked()
	return f, true
}

// Deadline returns when the oldest transmission counts as lost, or zero.
func (s *Sender) Deadline() time.Time {
	if s.flights.Len() == 0 {
		return time.Time{}
	}
	oldest := s.flights.At(0).at
	if oldest.Before(s.newestAcked) && !s.peerFull { // overtaken, so allow only for reordering (RFC 8985)
		return oldest.Add(s.rtt + s.rtt/8 + time.Millisecond)
	}
	// The first time-outs are not backed off: they are more often bad luck than an outage.
	timeout := (s.rtt + s.rtt/2 + 10*time.Millisecond) << min(s.timeouts/3, 6)
	return oldest.Add(min(timeout, max(time.Second, 2*s.rtt)))
}

// Receive takes a SegmentAck.
func (s *Sender) Receive(f wire.Frame) {
	count := int(f.Seq - s.first)
	if count > s.sentCount || len(f.Body) == 0 {
		return // The acknowledgement is stale.
	}
	s.peerFull = f.Body[0]&flagFull != 0
	for range count {
		s.acknowledge(s.segments.At(0))
		s.bytes -= len(s.segments.Pop().data) + segmentCost
	}
	s.first += uint16(count)
	s.sentCount -= count
	bitmap := f.Body[1:]
	for i := range min(s.sentCount, 8*len(bitmap)) {
		if bitmap[i/8]&(0x80>>(i%8)) != 0 {
			s.acknowledge(s.segments.At(i))
		}
	}
	s.dropAcked()
}

func (s *Sender) acknowledge(seg *segment) {
	if seg.acked {
		return
	}
	seg.acked, s.timeouts = true, 0
	// Of a segment sent twice, there is no telling which copy arrived.
	if seg.sends == 1 && seg.sentAt.After(s.newestAcked) {
		s.newestAcked = seg.sentAt
	}
}

// dropAcked keeps the head of flights at a segment that is still unacknowledged.
func (s *Sender) dropAcked() {
	for s.flights.Len() > 0 {
		if i := int(s.flights.At(0).seq - s.first); i < s.sentCount && !s.segments.At(i).acked {
			return
		}
		s.flights.Pop()
	}
}

// Resent returns how many segments have been sent again.
func (s *Sender) Resent() int { return s.resent }
