package congestion

import (
	"time"

	"isc/internal/ring"
)

// maxInFlight bounds the datagrams remembered. Older ones are given up on.
const maxInFlight = 1 << 15

// A sample is what one report says about the datagrams since the report before.
type sample struct {
	sentAt        time.Time     // of the newest
	arrivedAt     time.Duration // of the newest, on the receiver's clock
	delay         time.Duration // one way, plus the unknown offset between the clocks
	bytes         int           // sent, whether or not they arrived
	packets, lost int           // lost is negative when stragglers turn up
}

// A meter matches reports to the datagrams sent.
type meter struct {
	flights  ring.Queue[flight]
	first    uint64 // counter of flights[0]
	inFlight int    // bytes
	settled  uint64 // datagrams that reports have covered

	epoch     time.Time // zero of the sender's clock
	last      Report
	arrivedAt time.Duration // last.ArrivedAt, unwrapped

	rtt           time.Duration // smoothed; zero before the first report
	lost, packets float64       // decaying sums
}

type flight struct {
	at    time.Time
	bytes int
}

func (m *meter) sent(now time.Time, bytes int) {
	if m.epoch.IsZero() {
		m.epoch = now
	}
	if m.flights.Len() == maxInFlight {
		m.inFlight -= m.flights.Pop().bytes
		m.first++
	}
	m.flights.Push(flight{now, bytes})
	m.inFlight += bytes
}

// report returns false for one that is stale or names a datagram never sent.
func (m *meter) report(now time.Time, r Report) (s sample, ok bool) {
	covered := r.Newest - uint32(m.first)
	if covered >= uint32(m.flights.Len()) {
		return s, false
	}
	for range covered + 1 {
		f := m.flights.Pop()
		s.sentAt = f.at
		s.bytes += f.bytes
	}
	m.first += uint64(covered) + 1
	m.inFlight -= s.bytes
	s.packets = int(m.first - m.settled)
	s.lost = s.packets - int(r.Received-m.last.Received)
	m.arrivedAt += time.Duration(r.ArrivedAt-m.last.ArrivedAt) * time.Microsecond
	s.arrivedAt, s.delay = m.arrivedAt, m.arrivedAt-s.sentAt.Sub(m.epoch)
	m.settled, m.last = m.first, r

	rtt := max(now.Sub(s.sentAt)-time.Duration(r.Held)*heldUnit, 10*time.Microsecond)
	if m.rtt == 0 {
		m.rtt = rtt
	}
	m.rtt += (rtt - m.rtt) / 8
	const lossMemory = 300 // datagrams
	keep := lossMemory / float64(lossMemory+s.packets)
	m.lost, m.packets = m.lost*keep+float64(s.lost), m.packets*keep+float64(s.packets)
	return s, true
}

func (m *meter) loss() float64 { return min(max(m.lost/max(m.packets, 1), 0), 1) }
