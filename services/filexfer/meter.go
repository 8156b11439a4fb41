package filexfer

import "time"

const (
	reportEvery = 200 * time.Millisecond
	tickEvery   = 50 * time.Millisecond // how often a stalled transfer looks whether a report is due
	smoothing   = 2 * time.Second
	longestLeft = 1000 * time.Hour
)

// A meter estimates a transfer's rate, and paces the reports of it.
type meter struct {
	began, at    time.Time
	first, bytes int64
	rate         float64 // bytes/s
}

func newMeter(now time.Time, bytes int64) meter {
	return meter{began: now, at: now, first: bytes, bytes: bytes}
}

// sample reports whether a report is due, as the first is once anything has moved.
func (m *meter) sample(now time.Time, bytes int64) bool {
	elapsed := now.Sub(m.at)
	if elapsed < reportEvery && (m.bytes > m.first || bytes == m.first) {
		return false
	}
	if elapsed > 0 {
		weight := min(1, elapsed.Seconds()/min(smoothing, now.Sub(m.began)).Seconds())
		m.rate += weight * (float64(bytes-m.bytes)/elapsed.Seconds() - m.rate)
	}
	m.at, m.bytes = now, bytes
	return true
}

func (m *meter) left(goal int64) time.Duration {
	if m.rate < 1 {
		return 0
	}
	return time.Duration(min(float64(goal-m.bytes)/m.rate, longestLeft.Seconds()) * float64(time.Second))
}

func (m *meter) mean(now time.Time, bytes int64) float64 {
	return float64(bytes-m.first) / max(now.Sub(m.began), time.Millisecond).Seconds()
}
