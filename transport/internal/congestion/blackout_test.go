package congestion

import (
	"testing"
	"time"
)

// The clock of a sleeping machine stands still, so it sees no gap, and its peer's clock jumps.
func TestAClockThatSleptIsNotTakenForAQueue(t *testing.T) {
	const every = 10 * time.Millisecond
	c, now := New(), time.Unix(1, 0)
	var report Report
	run := func(d time.Duration) {
		for range d / every {
			c.Sent(now, 1200, Paced)
			now = now.Add(every)
			report.Newest, report.Received = report.Received, report.Received+1
			report.ArrivedAt += uint32(every.Microseconds())
			c.Report(now, report)
		}
	}
	run(5 * time.Second)
	before := c.Rate(now)
	report.ArrivedAt += uint32((10 * time.Minute).Microseconds())
	run(2 * time.Second)
	if after := c.Rate(now); after < before*0.9 {
		t.Errorf("the rate fell from %.0f to %.0f bytes/s", before, after)
	}
}
