package video

import (
	"slices"
	"sync"
	"time"

	"isc/transport"
	"isc/transport/ripx"
)

var (
	// Pictures shrink once they can expect to queue for easyBacklog, and reach
	// leastShare of their size at maxBacklog. Beyond that they are dropped.
	easyBacklog, maxBacklog = 20 * time.Millisecond, 200 * time.Millisecond
	leastShare              = 0.4
)

// delayMemory is how long the quickest acknowledgement stands for the path's own delay.
const delayMemory = 4 * time.Second

// repairTime is how long a picture is worth repairing once it has been sent.
// After that a new picture is the quicker way on.
func repairTime(rtt time.Duration) time.Duration { return 250*time.Millisecond + 3*rtt }

// airTime is how long bytes take to send.
func airTime(bytes int, path transport.Path) time.Duration {
	return time.Duration(bytes) * 8 * time.Second / time.Duration(max(path.Rate, minBitRate))
}

// A flight follows the pictures that have been sent, and decides whether the
// next one may go, how large it may be and what it refers to. It is safe for
// concurrent use.
type flight struct {
	mu    sync.Mutex
	chain chain
	// unacked holds the pictures sent after the newest that was acknowledged.
	// Older ones have left the link's queue, and at worst await a resend.
	unacked []sentFrame
	drained time.Time // when all that was sent will have left, at the link's rate
	// quickest is the least time to an acknowledgement, in this period of delayMemory and in the last.
	quickest [2]time.Duration
	period   time.Time
}

// A sentFrame stands for one picture in flight.
type sentFrame struct {
	first        uint16
	bytes        int
	at, deadline time.Time
}

// admit says whether to encode a picture now, what it refers to, and the share of the link's rate that it may take.
func (f *flight) admit(now time.Time, path transport.Path, longTerm bool) (d dependency, share float64, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	backlog := f.backlog(now, path)
	d, ok = f.chain.plan(now, longTerm)
	pressure := max(backlog-easyBacklog, 0).Seconds() / (maxBacklog - easyBacklog).Seconds()
	return d, 1 - pressure*(1-leastShare), ok && backlog <= maxBacklog
}

// backlog is how long a picture sent now can expect to queue. The link's rate
// gives one forecast, and acknowledgements that are overdue give another, which
// shows a fade or a stall first. The more cautious one counts.
func (f *flight) backlog(now time.Time, path transport.Path) time.Duration {
	backlog := f.drained.Sub(now)
	if len(f.unacked) > 0 {
		usual := path.RTT
		if !f.period.IsZero() {
			usual = min(f.quickest[0], f.quickest[1])
		}
		backlog = max(backlog, now.Sub(f.unacked[0].at)-usual-airTime(f.unacked[0].bytes, path))
	}
	return backlog
}

// onSend records a picture handed to the link.
func (f *flight) onSend(now time.Time, path transport.Path, first uint16, bytes int, d dependency) sentFrame {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.drained.Before(now) {
		f.drained = now
	}
	f.drained = f.drained.Add(airTime(bytes, path))
	timeout := repairTime(path.RTT)
	if d.key {
		timeout *= 3 // Giving up would only mean sending another.
	}
	sent := sentFrame{first: first, bytes: bytes, at: now, deadline: f.drained.Add(timeout)}
	f.unacked = append(f.unacked, sent)
	f.chain.onSend(now, first, d)
	return sent
}

// onOutcome records how a picture's batch ended.
func (f *flight) onOutcome(now time.Time, sent sentFrame, outcome ripx.Outcome) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.chain.onOutcome(sent.first, outcome == ripx.Whole)
	f.unacked = f.unacked[slices.Index(f.unacked, sent)+1:]
	if outcome == ripx.Failed {
		return
	}
	delay := now.Sub(sent.at)
	if f.period.IsZero() {
		f.quickest[0] = delay
	}
	if now.Sub(f.period) > delayMemory {
		f.quickest, f.period = [2]time.Duration{delay, f.quickest[0]}, now
	}
	f.quickest[0] = min(f.quickest[0], delay)
}

// requestKey takes a PLI.
func (f *flight) requestKey() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.chain.requestKey()
}
