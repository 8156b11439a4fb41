package congestion

import (
	"math"
	"slices"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport/internal/schedule"
)

const step = 500 * time.Microsecond

// A sim is one bottleneck, the flows that share it, and a calendar of what is on its way.
type sim struct {
	now           time.Time
	forward, back *netsim.Pipe
	calendar      map[time.Time][]func()
	flows         []*link
	tcp           *cubic
	backlogs      []time.Duration // what a voice packet would have waited
}

func newSim(c netsim.Conditions, seed uint64) *sim {
	back := netsim.Conditions{Delay: c.Delay, Jitter: c.Jitter, Loss: c.Loss, Burst: c.Burst}
	return &sim{
		now: time.Unix(1, 0), calendar: map[time.Time][]func(){},
		forward: netsim.NewPipe(c, seed), back: netsim.NewPipe(back, seed+1000),
	}
}

func (s *sim) send(pipe *netsim.Pipe, bytes int, arrive func()) bool {
	at, copies := pipe.Pass(s.now, bytes-28)
	if copies > 0 {
		at = at.Truncate(step).Add(step)
		s.calendar[at] = append(s.calendar[at], arrive)
	}
	return copies > 0
}

func (s *sim) run(d time.Duration) {
	for range d / step {
		s.now = s.now.Add(step)
		for _, f := range s.calendar[s.now] {
			f()
		}
		delete(s.calendar, s.now)
		for _, l := range s.flows {
			l.step(s)
		}
		if s.tcp != nil {
			s.tcp.step(s)
		}
		if s.every(10 * time.Millisecond) {
			s.backlogs = append(s.backlogs, s.forward.Backlog(s.now))
		}
	}
}

func (s *sim) every(d time.Duration) bool { return s.now.Truncate(d).Equal(s.now) }

// A result describes a stretch of time. Rates are of what arrived, in Mbit/s.
type result struct {
	mbit, other float64 // the first flow, and the rest
	queue       time.Duration
	overflow    float64
}

func (s *sim) measure(d time.Duration) result {
	arrived := func() (first, rest int) {
		for _, l := range s.flows[1:] {
			rest += l.arrived
		}
		if s.tcp != nil {
			rest += s.tcp.arrived
		}
		return s.flows[0].arrived, rest
	}
	first, rest := arrived()
	s.backlogs, s.forward.Counters = nil, netsim.Counters{}
	s.run(d)
	firstAfter, restAfter := arrived()
	slices.Sort(s.backlogs)
	return result{
		mbit: float64(firstAfter-first) * 8e-6 / d.Seconds(), other: float64(restAfter-rest) * 8e-6 / d.Seconds(),
		queue: s.backlogs[len(s.backlogs)*95/100].Round(time.Millisecond), overflow: float64(s.forward.Overflowed) / float64(s.forward.Packets),
	}
}

// A link sends voice, and either bulk data or video that follows the rate.
type link struct {
	*Controller
	reporter Reporter
	pacer    schedule.Scheduler
	counter  uint64
	video    bool
	backlog  float64 // bytes of video
	arrived  int
	camera   *camera // This replaces the simple video, if set.
	silent   bool    // It sends no voice.
	ppm      float64 // by which the receiver's clock runs fast
}

func (s *sim) add(video bool) { s.flows = append(s.flows, &link{Controller: New(), video: video}) }

func (l *link) clock(s *sim) time.Time {
	return s.now.Add(time.Duration(float64(s.now.UnixNano()) * l.ppm / 1e6))
}

func (l *link) step(s *sim) {
	l.pacer.Advance(s.now, l.Pace(s.now, l.video))
	if !l.silent && s.every(10*time.Millisecond) {
		l.transmit(s, 120, Urgent, Leisurely)
	}
	if l.camera != nil {
		l.camera.step(s, l)
	} else if l.video && s.every(33*time.Millisecond) && l.backlog < l.Rate(s.now)/10 {
		l.backlog += min(0.8*(l.Rate(s.now)-12_000)*(1-l.Loss()), 2e6/8) / 30
	}
	for l.Open(s.now) && l.pacer.Turn() != nil && (!l.video || l.backlog > 0) {
		if l.video {
			size := min(l.backlog, 1150)
			l.backlog -= size
			l.transmit(s, int(size)+70, Paced, Soon)
			if l.camera != nil {
				l.camera.sent(s, size)
			}
		} else {
			l.transmit(s, 1500, Bulk, Soon)
		}
	}
	if report, ok := l.reporter.Next(l.clock(s), false); ok {
		s.send(s.back, 80, func() { l.Report(s.now, report) })
	}
}

func (l *link) transmit(s *sim, bytes int, load Load, urgency Urgency) {
	counter := l.counter
	l.counter++
	l.Sent(s.now, bytes, load)
	l.pacer.Charge(schedule.Priority(load), bytes)
	s.send(s.forward, bytes, func() {
		l.arrived += bytes
		l.reporter.Arrived(l.clock(s), counter, urgency)
	})
}

// cubic is the window of a TCP flow, after RFC 9438, in segments.
type cubic struct {
	window, top, reno float64
	inFlight, arrived int
	cutAt             time.Time
}

func (c *cubic) step(s *sim) {
	for float64(c.inFlight) < max(c.window, 2) {
		c.inFlight++
		sentAt := s.now
		if !s.send(s.forward, 1500, func() { s.send(s.back, 80, func() { c.acknowledged(s) }) }) {
			noticed := s.now.Add(s.forward.Backlog(s.now) + 2*s.forward.Delay).Truncate(step).Add(step)
			s.calendar[noticed] = append(s.calendar[noticed], func() { c.lost(s, sentAt) })
		}
	}
}

func (c *cubic) acknowledged(s *sim) {
	c.inFlight--
	c.arrived += 1500
	if c.cutAt.IsZero() {
		c.window++
		return
	}
	c.reno += 0.53 / c.window
	c.window = max(c.reno, c.top+0.4*math.Pow(s.now.Sub(c.cutAt).Seconds()-math.Cbrt(0.75*c.top), 3))
}

func (c *cubic) lost(s *sim, sentAt time.Time) {
	if c.inFlight--; sentAt.After(c.cutAt) {
		c.top, c.window, c.cutAt = c.window, max(0.7*c.window, 2), s.now
		c.reno = c.window
	}
}
