package rtpclock

import (
	"testing"
	"time"
)

func TestTimeAcrossBothWraps(t *testing.T) {
	for _, year := range []int{2026, 2040} {
		now := time.Date(year, 1, 1, 0, 0, 0, 250_000_000, time.UTC)
		got, ok := Anchor{NTP(now), 1<<32 - 9000}.Time(36_000, 90_000)
		if off := got.Sub(now) - 500*time.Millisecond; !ok || off.Abs() > time.Microsecond {
			t.Errorf("%d: off by %v", year, off)
		}
	}
}
