package congestion

import (
	"bytes"
	"testing"
	"time"

	"isc/internal/testing/netsim"
)

const (
	ms  = time.Millisecond
	sec = time.Second
)

func path(mbit float64, queue time.Duration, loss float64) netsim.Conditions {
	return netsim.Conditions{Rate: mbit * 1e6, Delay: 25 * ms, Queue: queue, Loss: loss}
}

func with(c netsim.Conditions, change func(*netsim.Conditions)) netsim.Conditions {
	change(&c)
	return c
}

func policed(c *netsim.Conditions) { c.Police = true }

func wifi(c *netsim.Conditions) { c.Jitter, c.Loss, c.Burst = 8*ms, 0.03, 2 }

// after runs for ten seconds, makes a change, and allows time for it to be followed.
func after(settle time.Duration, change func(*sim)) func(*sim) {
	return func(s *sim) {
		s.run(10 * sec)
		change(s)
		s.run(settle)
	}
}

func warm(s *sim) { s.run(3 * sec) }

func startTCP(s *sim) { s.tcp = &cubic{window: 10} }

func TestScenarios(t *testing.T) {
	for _, c := range []struct {
		name    string
		path    netsim.Conditions
		video   bool
		before  func(*sim)
		seconds time.Duration
		// Rates are lower bounds. The queue's 95th percentile and the overflow are upper ones.
		want result
	}{
		{"finds the rate", path(50, 100*ms, 0), false, nil, 5, result{46, 0, 40 * ms, 0.02}},
		{"5% random loss", path(50, 100*ms, 0.05), false, nil, 8, result{44.5, 0, 40 * ms, 0.02}},
		{"20% random loss", path(50, 100*ms, 0.2), false, nil, 8, result{35.5, 0, 40 * ms, 0.02}},
		{"a long path", with(path(20, 300*ms, 0.01), func(c *netsim.Conditions) { c.Delay = 150 * ms }), false, after(0, warm), 10, result{18, 0, 40 * ms, 0}},
		{"a bloated line", path(2, 500*ms, 0), false, warm, 60, result{1.9, 0, 30 * ms, 0}},
		{"a slow line", path(0.4, 500*ms, 0), false, warm, 20, result{0.36, 0, 75 * ms, 0}},
		{"clocks that drift", path(2, 500*ms, 0), false, func(s *sim) { s.flows[0].ppm = 200; s.run(200 * sec) }, 20, result{1.9, 0, 30 * ms, 0}},
		{"jitter and bursts", with(path(10, 200*ms, 0), wifi), false, warm, 20, result{7.5, 0, 40 * ms, 0}},
		{"a file alone, with jitter and a short buffer", with(path(20, 60*ms, 0), func(c *netsim.Conditions) { c.Jitter = 8 * ms }), false, func(s *sim) { s.flows[0].SetLive(false); warm(s) }, 10, result{18, 0, 60 * ms, 0.005}},
		{"the rate falls", path(20, 500*ms, 0), false, after(3*sec, func(s *sim) { s.forward.Rate = 2e6 }), 5, result{1.85, 0, 30 * ms, 0}},
		{"the rate rises", path(2, 500*ms, 0), false, after(2*sec, func(s *sim) { s.forward.Rate = 20e6 }), 5, result{19, 0, 30 * ms, 0}},
		{"loss sets in", path(20, 100*ms, 0), false, after(sec, func(s *sim) { s.forward.Loss = 0.1 }), 10, result{16.5, 0, 30 * ms, 0.01}},
		{"an outage", path(20, 100*ms, 0), false, after(sec, func(s *sim) { s.forward.Loss = 1; s.run(5 * sec); s.forward.Loss = 0 }), 3, result{18, 0, 30 * ms, 0.01}},
		{"the path grows longer", path(10, 200*ms, 0), false, after(20*sec, func(s *sim) { s.forward.Delay += 50 * ms }), 10, result{9.3, 0, 30 * ms, 0}},
		{"a policer", with(path(5, 50*ms, 0), policed), false, warm, 20, result{4.4, 0, sec, 0.02}},
		{"a policer and random loss", with(path(5, 50*ms, 0.05), policed), false, warm, 20, result{3.9, 0, sec, 0.05}},
		{"a shallow queue", path(20, 4*ms, 0), false, warm, 20, result{17.5, 0, 10 * ms, 0.02}},
		{"a queue as deep as the target", path(20, 15*ms, 0), false, warm, 20, result{17.5, 0, 20 * ms, 0.02}},
		{"a queue just short of it", path(20, 10*ms, 0), false, warm, 20, result{17.5, 0, 20 * ms, 0.02}},
		{"another link", path(10, 200*ms, 0), false, after(5*sec, func(s *sim) { s.add(false) }), 30, result{3, 3, 50 * ms, 0}},
		{"TCP joins", path(20, 100*ms, 0), false, after(2*sec, startTCP), 40, result{5, 5, sec, 0.02}},
		{"TCP joins on a bloated line", path(2, 500*ms, 0), false, after(2*sec, startTCP), 60, result{0.5, 0.5, sec, 0.05}},
		{"TCP was first", path(20, 100*ms, 0), false, func(s *sim) { flows := s.flows; s.flows = nil; startTCP(s); s.run(10 * sec); s.flows = flows }, 40, result{5, 5, sec, 0.02}},
		{"TCP leaves", path(10, 200*ms, 0), false, func(s *sim) { after(10*sec, startTCP)(s); s.tcp.window, s.tcp = 0, nil; s.run(8 * sec) }, 10, result{9.3, 0, 30 * ms, 0}},
		{"video with room", path(50, 100*ms, 0), true, warm, 10, result{2, 0, 10 * ms, 0}},
		{"video with jitter", with(path(50, 100*ms, 0), wifi), true, warm, 30, result{1.8, 0, 10 * ms, 0}},
		{"video with 30% loss", path(50, 100*ms, 0.3), true, warm, 30, result{1.2, 0, 10 * ms, 0}},
		{"video on a slow line", path(0.4, 500*ms, 0), true, warm, 30, result{0.3, 0, 100 * ms, 0}},
		{"video and a policer", with(path(1, 100*ms, 0), policed), true, warm, 30, result{0.7, 0, sec, 0.03}},
		{"video and TCP", path(4, 200*ms, 0), true, after(2*sec, startTCP), 40, result{0.8, 1.5, sec, 0.03}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(3) {
				s := newSim(c.path, seed)
				if s.add(c.video); c.before != nil {
					c.before(s)
				}
				got := s.measure(c.seconds * sec)
				t.Logf("%.2f %.2f %v %.3f", got.mbit, got.other, got.queue, got.overflow)
				if got.mbit < c.want.mbit || got.other < c.want.other || got.queue > c.want.queue || got.overflow > c.want.overflow {
					t.Errorf("seed %d: want %+v", seed, c.want)
				}
				if c.path.Loss == 0 {
					break // nothing is left to chance
				}
			}
		})
	}
}

// FuzzReports plays a receiver that lies.
func FuzzReports(f *testing.F) {
	f.Add(bytes.Repeat(Report{3, 4, 5000, 1}.Append(nil), 8))
	f.Fuzz(func(t *testing.T, b []byte) {
		c, now := New(), time.Unix(1, 0)
		for ; len(b) >= ReportSize; b = b[ReportSize:] {
			r, _ := ParseReport(b)
			if !bytes.HasPrefix(b, r.Append(nil)) {
				t.Fatalf("%x does not encode back to itself", b)
			}
			for range 8 {
				now = now.Add(ms)
				c.Sent(now, 1500, Bulk)
			}
			r.Newest = uint32(c.first) + r.Newest%16
			if c.Report(now, r); !(c.Rate(now) >= minRate && c.Rate(now) <= maxRate) || c.RTT() <= 0 {
				t.Fatalf("the rate is %v and the round trip %v", c.Rate(now), c.RTT())
			}
		}
	})
}
