package schedule

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestShares(t *testing.T) {
	for _, c := range []struct {
		name string
		kbit float64
		busy []Priority
		want [4]float64 // kbit/s
	}{
		{"video takes what voice leaves", 2000, []Priority{TP4}, [4]float64{80, 0, 0, 1920}},
		{"a file leaves video 300 kbit/s", 2000, []Priority{TP3, TP4}, [4]float64{80, 0, 1620, 300}},
		{"or a fifth of a slow link", 500, []Priority{TP3, TP4}, [4]float64{80, 0, 320, 100}},
		{"voice cannot shut out text", 50, []Priority{TP2}, [4]float64{80, 10, 0, 0}},
		{"TP2 comes before both", 2000, []Priority{TP2, TP3, TP4}, [4]float64{80, 1920, 0, 0}},
	} {
		var s Scheduler
		var got [4]float64
		send := func(p Priority, bytes int) {
			s.Charge(p, bytes)
			got[p] += float64(bytes) * 8 / 1000 / 20
		}
		for ms := range int64(20_000) {
			s.Advance(time.UnixMilli(ms), c.kbit*1000/8)
			if ms%10 == 0 {
				send(TP1, 100)
			}
			for turn := s.Turn(); turn != nil; turn = s.Turn() {
				send(turn[slices.IndexFunc(turn, func(p Priority) bool { return slices.Contains(c.busy, p) })], 1200)
			}
		}
		for p := range got {
			if math.Abs(got[p]-c.want[p]) > 5 {
				t.Errorf("%s: got %.0f, want %v", c.name, got, c.want)
				break
			}
		}
	}
}
