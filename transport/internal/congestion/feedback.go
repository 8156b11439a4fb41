package congestion

import (
	"encoding/binary"
	"time"
)

// ReportSize is the size of an encoded Report, in bytes.
const ReportSize = 14

// A Report tells a sender what has arrived. Its fields are running totals that
// wrap, so a lost report is made good by the next.
type Report struct {
	Newest    uint32 // low bits of the highest counter received
	Received  uint32 // datagrams
	ArrivedAt uint32 // of the newest, in µs on the receiver's clock
	Held      uint16 // from then until this report, in units of heldUnit
}

const heldUnit = 16 * time.Microsecond

// Append adds the encoded report to b.
func (r Report) Append(b []byte) []byte {
	be := binary.BigEndian
	return be.AppendUint16(be.AppendUint32(be.AppendUint32(be.AppendUint32(b, r.Newest), r.Received), r.ArrivedAt), r.Held)
}

// ParseReport ignores trailing bytes, which later versions may add.
func ParseReport(b []byte) (Report, bool) {
	if len(b) < ReportSize {
		return Report{}, false
	}
	be := binary.BigEndian
	return Report{be.Uint32(b), be.Uint32(b[4:]), be.Uint32(b[8:]), be.Uint16(b[12:])}, true
}

// Urgency is how soon a datagram should be reported.
type Urgency uint8

// The urgencies.
const (
	Never     Urgency = iota // it holds only a report
	Leisurely                // it was not paced, so its sender is not waiting
	Soon                     // it was paced
	Uncounted                // it is a probe or a challenge, which gets an answer of its own
	Now                      // it is a ping
)

const (
	leisurelyDelay = 60 * time.Millisecond
	soonDelay      = 10 * time.Millisecond
	// reportEvery bounds the datagrams per report, so that a fast sender's window keeps moving.
	reportEvery = 64
)

// A Reporter is the receiver's half of congestion control.
type Reporter struct {
	epoch      time.Time // zero of the receiver's clock
	newest     uint64
	newestAt   time.Time
	received   uint32
	unreported int
	// A report may ride along with other frames from ripe, and goes alone at due.
	ripe, due time.Time
}

// Arrived records a datagram.
func (r *Reporter) Arrived(now time.Time, counter uint64, urgency Urgency) {
	if urgency == Uncounted {
		return
	}
	if r.epoch.IsZero() {
		r.epoch = now
	}
	if r.received++; counter >= r.newest {
		r.newest, r.newestAt = counter, now
	}
	if urgency == Never {
		return
	}
	delay := [...]time.Duration{Leisurely: leisurelyDelay, Soon: soonDelay, Now: 0}[urgency]
	if r.unreported++; r.unreported >= reportEvery {
		delay = 0
	}
	if due := now.Add(delay); r.due.IsZero() || due.Before(r.due) {
		r.ripe, r.due = now.Add(delay*2/3), due
	}
}

// Deadline returns when a report must go, or zero if none is owed.
func (r *Reporter) Deadline() time.Time { return r.due }

// Next returns a report if it is time for one. A report goes sooner with
// company, which saves it a datagram of its own.
func (r *Reporter) Next(now time.Time, company bool) (Report, bool) {
	if r.due.IsZero() || now.Before(r.ripe) || !company && now.Before(r.due) {
		return Report{}, false
	}
	r.due, r.unreported = time.Time{}, 0
	return Report{
		Newest:    uint32(r.newest),
		Received:  r.received,
		ArrivedAt: uint32(r.newestAt.Sub(r.epoch).Microseconds()),
		Held:      uint16(min(now.Sub(r.newestAt)/heldUnit, 1<<16-1)),
	}, true
}
