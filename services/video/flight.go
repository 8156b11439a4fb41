package video

import (
	"slices"
	"sync"
	"time"

	"isc/transport"
	"isc/transport/ripx"
)

const (
	// Pictures shrink once they can expect to queue for easyBacklog, and reach
	// leastShare of their size at maxBacklog. Beyond that they are dropped.
	easyBacklog, maxBacklog = 20 * time.Millisecond, 200 * time.Millisecond
	leastShare              = 0.4
	// maxExpected is the same limit for a link known to be too slow, where a longer queue would show no more pictures.
	maxExpected = 70 * time.Millisecond
	// As the delay's variation grows from smoothDelay to roughDelay, the share of the rate counted on falls to roughShare.
	smoothDelay, roughDelay = 5 * time.Millisecond, 14 * time.Millisecond
	roughShare              = 0.55
	// So it does as the worst surprise of about the last surpriseMemory grows from smallSurprise to largeSurprise.
	smallSurprise, largeSurprise = 60 * time.Millisecond, 160 * time.Millisecond
	surpriseMemory               = 10 * time.Second
	slowLink                     = 100_000 // bit/s
	// From this share of loss on, resends explain the variation.
	noticeableLoss = 0.02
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
	// unsent is how many bytes had yet to leave at unsentAt, going by the link's rate.
	unsent   int
	unsentAt time.Time
	// quickest is the least time to an acknowledgement, in this period of delayMemory and in the last.
	quickest [2]time.Duration
	period   time.Time
	ackedAt  time.Time
	// variation is the smoothed difference between one picture's wait and the next one's.
	variation, lastWait time.Duration
	// surprise is the largest recent leap in that wait, as a stall makes. It decays.
	surprise time.Duration
	failing  bool // The latest batch to end was given up.
}

// A sentFrame stands for one picture in flight.
type sentFrame struct {
	first        uint16
	at, deadline time.Time
	bytes        int
	airTime      time.Duration
}

// A forecast is what the link is expected to do with the next picture, as shares of its rate.
type forecast struct {
	free   float64 // This much is left once the queue has been given room to drain.
	steady float64 // This much can be counted on at every moment.
}

// admit says whether to encode a picture now, what it refers to, and how the link will take it.
func (f *flight) admit(now time.Time, path transport.Path, longTerm bool) (d dependency, link forecast, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	// The link's rate gives one forecast of the queue, and acknowledgements that are
	// overdue give another, which shows a fade or a stall first.
	expected := f.drain(now, path)
	backlog := max(expected, f.overdue(now, path))
	d, ok = f.chain.plan(now, longTerm)
	link = forecast{free: fade(backlog-easyBacklog, maxBacklog-easyBacklog, leastShare), steady: 1}
	if path.Loss < noticeableLoss {
		link.steady = fade(f.variation-smoothDelay, roughDelay-smoothDelay, roughShare)
		link.steady = min(link.steady, fade(f.surprise-smallSurprise, largeSurprise-smallSurprise, roughShare))
	}
	return d, link, ok && backlog <= maxBacklog && expected <= maxExpected
}

// fade falls evenly from 1 to least as d goes from zero to span.
func fade(d, span time.Duration, least float64) float64 {
	return 1 - (1-least)*min(max(d.Seconds()/span.Seconds(), 0), 1)
}

// drain returns how long what has been sent will take to leave, at the link's present rate.
func (f *flight) drain(now time.Time, path transport.Path) time.Duration {
	left := min(now.Sub(f.unsentAt), time.Minute).Seconds() * float64(max(path.Rate, minBitRate)) / 8
	f.unsent, f.unsentAt = max(f.unsent-int(left), 0), now
	return airTime(f.unsent, path)
}

// overdue returns how long a picture sent now would queue, going by acknowledgements.
func (f *flight) overdue(now time.Time, path transport.Path) (backlog time.Duration) {
	usual := path.RTT
	if !f.period.IsZero() {
		usual = min(f.quickest[0], f.quickest[1])
	}
	if len(f.unacked) > 0 {
		waited := now.Sub(f.unacked[0].at) - f.unacked[0].airTime/2
		// Once a stall ends, its pictures are old but leave at the link's rate.
		remaining := min(now.Sub(f.ackedAt), waited)
		for _, sent := range f.unacked {
			remaining += sent.airTime
		}
		backlog = min(waited-usual, max(remaining-usual, path.Queue))
	}
	// A stall outlasts the pictures that show it. One sent now would be stale by its end.
	if f.failing {
		backlog = max(backlog, path.Queue-usual)
	}
	return backlog
}

// onSend records a picture handed to the link.
func (f *flight) onSend(now time.Time, path transport.Path, first uint16, bytes int, d dependency) sentFrame {
	f.mu.Lock()
	defer f.mu.Unlock()
	leaves := now.Add(f.drain(now, path) + airTime(bytes, path))
	f.unsent += bytes
	timeout := repairTime(path.RTT)
	if d.key {
		// Giving up would only mean sending another, and the link may be far slower than it seems.
		timeout = 3*timeout + airTime(bytes, transport.Path{Rate: slowLink})
	}
	sent := sentFrame{first: first, bytes: bytes, airTime: airTime(bytes, path), at: now, deadline: leaves.Add(timeout)}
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
	f.failing = outcome == ripx.Failed
	if f.failing {
		return
	}
	unacked := 0
	for _, later := range f.unacked {
		unacked += later.bytes
	}
	f.unsent, f.ackedAt = min(f.unsent, unacked), now
	delay := now.Sub(sent.at)
	wait := delay - sent.airTime
	f.variation += (min((wait-f.lastWait).Abs(), 4*roughDelay) - f.variation) / 64
	f.surprise -= f.surprise / (maxFrameRate * (surpriseMemory / time.Second))
	if !f.period.IsZero() {
		f.surprise = max(f.surprise, min(wait-f.lastWait, 2*largeSurprise))
	}
	f.lastWait = wait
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
