package congestion

import (
	"time"

	"isc/internal/ring"
)

// maxInFlight bounds the datagrams remembered. Older ones are given up on.
const maxInFlight = 1 << 15

// blackout is a gap between reports, beyond a round trip, that no working path
// explains: keep-alives bring a report every 400 ms.
const blackout = 1200 * time.Millisecond

// Load says what a datagram carries.
type Load uint8

// The loads.
const (
	Urgent Load = iota // TP1, which is not paced
	Paced              // data from a source that sets its own rate, or has no more
	Bulk               // data with more waiting, so that only the controller holds it back
	Probe              // of the path's MTU or of a new address; its loss means nothing, and no report counts it
)

// A sample is what one report says about the datagrams since the report before.
type sample struct {
	// Of the newest datagram:
	sentAt    time.Time
	arrivedAt time.Duration // on the receiver's clock
	delay     time.Duration // one way, plus the unknown offset between the clocks
	size      int
	rtt       time.Duration

	// Of them all:
	bytes              int // sent, whether or not they arrived
	packets, lost      int // lost is negative when stragglers turn up
	load               Load
	largest, ofLargest int // the greatest size, and how many had it
	// The train runs from the first paced datagram to the newest.
	trainAt    time.Time
	trainBytes int
	// stale means that some were in flight during a blackout. Their delay and loss are not the path's.
	stale bool
}

func (s *sample) add(f flight) {
	s.bytes, s.packets, s.load = s.bytes+f.bytes, s.packets+1, max(s.load, f.load)
	if s.load != Urgent {
		if s.trainBytes == 0 {
			s.trainAt = f.at
		}
		s.trainBytes += f.bytes
	}
	if f.bytes > s.largest {
		s.largest, s.ofLargest = f.bytes, 0
	}
	if f.bytes == s.largest {
		s.ofLargest++
	}
}

// A meter matches reports to the datagrams sent.
type meter struct {
	flights  ring.Queue[flight]
	first    uint64 // counter of flights[0]
	inFlight int    // bytes
	settled  uint64 // datagrams that reports have covered

	epoch     time.Time // zero of the sender's clock
	last      Report
	lastAt    time.Time
	freshFrom uint64        // counter of the first datagram sent after the last blackout
	arrivedAt time.Duration // last.ArrivedAt, unwrapped

	rtt           time.Duration // smoothed; zero before the first report
	baseRTT       time.Duration // the same, without the queue on the way out
	lost, packets float64       // decaying sums
}

type flight struct {
	at    time.Time
	bytes int
	load  Load
	// unanswered means that it calls for no report.
	unanswered bool
}

func (m *meter) sent(now time.Time, bytes int, load Load) {
	if m.epoch.IsZero() {
		m.epoch = now
	}
	if m.flights.Len() == maxInFlight {
		m.inFlight -= m.flights.Pop().bytes
		m.first++
	}
	m.flights.Push(flight{at: now, bytes: bytes, load: load})
	m.inFlight += bytes
}

// report returns false for one that is stale or names a datagram never sent.
func (m *meter) report(now time.Time, r Report) (s sample, ok bool) {
	covered := r.Newest - uint32(m.first)
	if covered >= uint32(m.flights.Len()) {
		return s, false
	}
	if m.blackedOut(now, r) {
		m.freshFrom = m.first + uint64(m.flights.Len())
	}
	s.stale = m.settled < m.freshFrom
	for range covered + 1 {
		f := m.flights.Pop()
		s.sentAt, s.size = f.at, f.bytes
		m.inFlight -= f.bytes
		if f.load != Probe {
			s.add(f)
		}
	}
	s.packets += int(m.first - m.settled)
	m.first += uint64(covered) + 1
	s.lost = max(s.packets-int(r.Received-m.last.Received), -maxInFlight)
	m.arrivedAt += time.Duration(r.ArrivedAt-m.last.ArrivedAt) * time.Microsecond
	s.arrivedAt, s.delay = m.arrivedAt, m.arrivedAt-s.sentAt.Sub(m.epoch)
	m.settled, m.last, m.lastAt = m.first, r, now
	if s.stale {
		return s, true
	}

	s.rtt = max(now.Sub(s.sentAt)-time.Duration(r.Held)*heldUnit, 10*time.Microsecond)
	if m.rtt == 0 {
		m.rtt, m.baseRTT = s.rtt, s.rtt
	}
	m.rtt += (s.rtt - m.rtt) / 8
	const lossMemory = 300 // datagrams
	keep := lossMemory / float64(lossMemory+s.packets)
	m.lost, m.packets = m.lost*keep+float64(s.lost), m.packets*keep+float64(s.packets)
	return s, true
}

// blackedOut reports whether a report ends an outage, or a suspension of either side.
// It asks both clocks, because that of a sleeping machine stands still.
func (m *meter) blackedOut(now time.Time, r Report) bool {
	if m.lastAt.IsZero() {
		return false
	}
	peerGap := time.Duration(r.ArrivedAt-m.last.ArrivedAt) * time.Microsecond
	return max(now.Sub(m.lastAt), peerGap) > blackout+m.rtt
}

func (m *meter) loss() float64 { return min(max(m.lost/max(m.packets, 1), 0), 1) }
