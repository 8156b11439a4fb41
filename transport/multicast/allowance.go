package multicast

import "time"

const (
	repairShare = 0.10 // This is a share of the stream's mean rate.
	totalShare  = 1.25 // This is a share of the stream's peak rate.
	// longestRun is n: the buckets hold n + 1 times the stream's burst.
	longestRun = 6
	// peakWindow is the time over which bursts and peaks are measured.
	peakWindow = 100 * time.Millisecond
)

// An allowance is the two leaky buckets that limit repairs, in bytes.
type allowance struct {
	repairs float64 // filled by a share of each original
	total   float64 // filled by time, and drawn on by originals too

	at, windowEnd time.Time
	inWindow      float64
	burst         float64 // the most in one window, lately
}

func (a *allowance) depth() float64 { return (longestRun + 1) * a.burst }

func (a *allowance) advance(now time.Time) {
	peak := a.burst / peakWindow.Seconds()
	a.total, a.at = min(a.total+totalShare*peak*min(now.Sub(a.at), time.Minute).Seconds(), a.depth()), now
}

// earn accounts for an original.
func (a *allowance) earn(now time.Time, bytes int) {
	if now.After(a.windowEnd) {
		a.inWindow, a.windowEnd, a.burst = 0, now.Add(peakWindow), a.burst*0.99
	}
	a.inWindow += float64(bytes)
	a.burst = max(a.burst, a.inWindow)
	a.advance(now)
	a.total = max(a.total-float64(bytes), 0)
	a.repairs = min(a.repairs+repairShare*float64(bytes), a.depth())
}

// spend reports whether a repair may go. A receiver with heavy loss gets only
// what the others have left over, or it would use up their share.
func (a *allowance) spend(now time.Time, bytes int, heavy bool) bool {
	need := float64(bytes)
	if heavy {
		need += a.depth() / 2
	}
	if a.advance(now); min(a.repairs, a.total) < need {
		return false
	}
	a.repairs, a.total = a.repairs-float64(bytes), a.total-float64(bytes)
	return true
}
