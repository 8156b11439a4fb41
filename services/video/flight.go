package video

import (
	"sync"
	"time"

	"isc/transport"
	"isc/transport/ripx"
)

const (
	// keySpacing is the least time between key frames, whatever peers ask.
	keySpacing = 100 * time.Millisecond
	// maxBacklog is how long a new picture may expect to queue behind others.
	maxBacklog = 80 * time.Millisecond
	// maxUnacked is how much may be unacknowledged beyond two round trips' worth.
	maxUnacked = 250 * time.Millisecond
)

// repairTime is how long a picture is worth repairing once it has been sent.
// After that a key frame is the quicker way on.
func repairTime(rtt time.Duration) time.Duration { return 250*time.Millisecond + 3*rtt }

// airTime is how long bytes take to send.
func airTime(bytes int, path transport.Path) time.Duration {
	return time.Duration(bytes) * 8 * time.Second / time.Duration(max(path.Rate, minBitRate))
}

// A flight follows the pictures that have been sent, and decides whether the
// next one may go and whether it must be a key frame. It is safe for
// concurrent use.
type flight struct {
	mu        sync.Mutex
	count     int // pictures sent
	unacked   int // bytes
	drained   time.Time
	needKey   bool
	keyNumber int // This is the count at the latest key frame.
	keySent   time.Time
	keyFlying bool
}

// A sentFrame stands for one picture in flight.
type sentFrame struct {
	number, bytes int
	deadline      time.Time
}

// admit says whether to encode a picture now, and whether as a key frame.
func (f *flight) admit(now time.Time, path transport.Path) (ok, key bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	behind := f.drained.Sub(now) > maxBacklog || airTime(f.unacked, path) > 2*path.RTT+maxUnacked
	key = f.needKey && now.Sub(f.keySent) >= keySpacing
	// With the latest key frame lost, no other kind of picture is of any use.
	useless := f.needKey && !key && f.count == f.keyNumber
	return !behind && !useless, key
}

// onSend records a picture handed to the link.
func (f *flight) onSend(now time.Time, path transport.Path, bytes int, key bool) sentFrame {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.count++
	f.unacked += bytes
	if f.drained.Before(now) {
		f.drained = now
	}
	f.drained = f.drained.Add(airTime(bytes, path))
	timeout := repairTime(path.RTT)
	if key {
		f.needKey, f.keyFlying, f.keyNumber, f.keySent = false, true, f.count, now
		timeout *= 3 // Giving up would only mean sending another.
	}
	return sentFrame{number: f.count, bytes: bytes, deadline: f.drained.Add(timeout)}
}

// onOutcome records how a picture's batch ended. Damage carries forward in H.264,
// so any loss since the latest key frame calls for a new one.
func (f *flight) onOutcome(t sentFrame, outcome ripx.Outcome) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.unacked -= t.bytes
	if t.number == f.keyNumber {
		f.keyFlying = false
	}
	if outcome != ripx.Whole && t.number >= f.keyNumber {
		f.needKey = true
	}
}

// requestKey takes a PLI. A key frame on its way already answers it.
func (f *flight) requestKey() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.needKey = f.needKey || !f.keyFlying
}
