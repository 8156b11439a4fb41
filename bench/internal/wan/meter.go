//go:build linux

package wan

import "time"

// Meter starts timing what this side sends. The function returned gives the
// kbit/s since then, IP headers included, less the share that a full queue refused.
func (e *End) Meter() (kbit func() float64) {
	began, before := time.Now(), e.Sent()
	return func() float64 {
		now := e.Sent()
		refused := float64(now.Overflowed-before.Overflowed) / float64(max(now.Packets-before.Packets, 1))
		return float64(now.Bytes-before.Bytes) * (1 - refused) * 8 / 1000 / time.Since(began).Seconds()
	}
}
