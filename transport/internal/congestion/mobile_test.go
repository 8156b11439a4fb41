package congestion

import (
	"math"
	"slices"
	"testing"
	"time"

	"isc/internal/testing/netsim"
)

const frameTime = 33 * ms

// A camera encodes each frame for the rate of the moment, and skips it if the path is behind.
type camera struct {
	unsent []frame
	shown  []frame
}

type frame struct {
	takenAt, shownAt time.Time
	bytes, left      float64
}

func (c *camera) step(s *sim, l *link) {
	if !s.every(frameTime) || l.Queue(s.now).Seconds()+l.backlog/l.Estimate() > 0.1 {
		return
	}
	rate := l.SourceRate()
	if !l.silent {
		rate -= 12_000
	}
	bytes := math.Floor(min(max(0.85*rate*(1-l.Loss()), 4000), 1.5e6/8) * frameTime.Seconds())
	l.backlog += bytes
	c.unsent = append(c.unsent, frame{takenAt: s.now, bytes: bytes, left: bytes})
}

func (c *camera) sent(s *sim, bytes float64) {
	for bytes > 0 {
		f := &c.unsent[0]
		part := min(bytes, f.left)
		f.left, bytes = f.left-part, bytes-part
		if f.left == 0 {
			f.shownAt = s.now.Add(s.forward.Backlog(s.now))
			c.shown, c.unsent = append(c.shown, *f), c.unsent[1:]
		}
	}
}

// An experience is the mean over many seeds of what the users of a link get.
type experience struct {
	use      float64 // the share of the link's capacity that arrived
	kbit     float64 // geometric mean of the frames' bit rates, which is what PSNR follows
	lowKbit  float64 // their 2nd percentile
	fps      float64
	age      float64 // mean ms until a frame or a later one is shown, beyond the path's delay
	voice    float64 // mean ms that voice queues
	voiceP95 float64
}

type traffic struct{ video, voice bool }

func experienceOf(c netsim.Conditions, load traffic) (e experience) {
	const seeds, length = 8, 30 * sec
	for seed := range uint64(seeds) {
		s := newSim(c, seed)
		s.add(load.video)
		l := s.flows[0]
		l.silent = !load.voice
		l.SetVoice(load.voice)
		l.SetLive(load.voice || load.video)
		if load.video {
			l.camera = &camera{}
		}
		s.run(3 * sec)
		began := s.now
		e.use += s.measure(length).mbit / capacityOf(c, seed, began, length) / seeds
		for _, wait := range s.backlogs {
			e.voice += wait.Seconds() * 1000 / float64(len(s.backlogs)) / seeds
		}
		e.voiceP95 += s.backlogs[len(s.backlogs)*95/100].Seconds() * 1000 / seeds
		if !load.video {
			continue
		}
		shown := slices.DeleteFunc(l.camera.shown, func(f frame) bool { return f.takenAt.Before(began) })
		var rates []float64
		logSum, ageSum, taken, count := 0.0, 0.0, began, 0.0
		for _, f := range shown {
			rate := f.bytes * 8e-3 / frameTime.Seconds()
			rates, logSum = append(rates, rate), logSum+math.Log(rate)
			for ; !taken.After(f.takenAt); taken = taken.Add(frameTime) {
				ageSum, count = ageSum+f.shownAt.Sub(taken.Truncate(frameTime).Add(frameTime)).Seconds()*1000, count+1
			}
		}
		slices.Sort(rates)
		e.kbit += math.Exp(logSum/float64(len(rates))) / seeds
		e.lowKbit += rates[len(rates)/50] / seeds
		e.fps += float64(len(rates)) / length.Seconds() / seeds
		e.age += ageSum / count / seeds
	}
	return e
}

// capacityOf returns the Mbit/s that a sender with no restraint gets through over the same time.
func capacityOf(c netsim.Conditions, seed uint64, from time.Time, length time.Duration) float64 {
	if c.Radio.Turn == 0 {
		return c.Rate / 1e6
	}
	c.Queue = time.Hour
	pipe, start, bytes := netsim.NewPipe(c, seed), time.Unix(1, 0).Add(step), 0
	for {
		at, _ := pipe.Pass(start, 1500-28)
		if at.After(from.Add(length)) {
			return float64(bytes) * 8e-6 / length.Seconds()
		}
		if at.After(from) {
			bytes += 1500
		}
	}
}

func TestMobileLinks(t *testing.T) {
	var (
		video, call  = traffic{video: true}, traffic{video: true, voice: true}
		file, upload = traffic{}, traffic{voice: true}
	)
	jittery := with(path(50, 100*ms, 0), func(c *netsim.Conditions) { c.Jitter = 25 * ms })
	for _, c := range []struct {
		name string
		path netsim.Conditions
		load traffic
		// Use, rates and fps are lower bounds. Times are upper ones, where given.
		want experience
	}{
		{"video, fading", netsim.Fading(), video, experience{kbit: 1300, lowKbit: 550, fps: 29, age: 30}},
		{"video, stalling", netsim.Stalling(), video, experience{kbit: 1050, lowKbit: 280, fps: 25, age: 140}},
		{"video, slow", netsim.Slow(), video, experience{kbit: 420, lowKbit: 120, fps: 25.5, age: 105}},
		{"video, 0.25 Mbit", path(0.25, 500*ms, 0), video, experience{use: 0.88, fps: 30, age: 50}},
		{"video, 1 Mbit", path(1, 500*ms, 0), video, experience{use: 0.88, fps: 30, age: 45}},
		{"call, fading", netsim.Fading(), call, experience{kbit: 1300, fps: 29, voice: 20}},
		{"call, stalling", netsim.Stalling(), call, experience{kbit: 1050, fps: 24, voice: 115}},
		{"call, slow", netsim.Slow(), call, experience{kbit: 480, fps: 23, voice: 95}},
		{"call, 0.5 Mbit", path(0.5, 500*ms, 0), call, experience{use: 0.88, fps: 30, voiceP95: 30}},
		{"call, jitter", jittery, call, experience{kbit: 1200, fps: 26}},
		{"file, fading", netsim.Fading(), file, experience{use: 0.95}},
		{"file, stalling", netsim.Stalling(), file, experience{use: 0.85}},
		{"file, slow", netsim.Slow(), file, experience{use: 0.9}},
		{"upload, fading", netsim.Fading(), upload, experience{use: 0.68, voice: 30, voiceP95: 110}},
		{"upload, stalling", netsim.Stalling(), upload, experience{use: 0.53, voice: 115}},
		{"upload, slow", netsim.Slow(), upload, experience{use: 0.7, voice: 70}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			got, want := experienceOf(c.path, c.load), c.want
			t.Logf("%-17s use %.2f, %4.0f kbit/s, low %4.0f, %4.1f fps, age %3.0f ms, voice %3.0f ms, p95 %3.0f ms",
				c.name, got.use, got.kbit, got.lowKbit, got.fps, got.age, got.voice, got.voiceP95)
			over := func(got, want float64) bool { return want > 0 && got > want }
			if got.use < want.use || got.kbit < want.kbit || got.lowKbit < want.lowKbit || got.fps < want.fps ||
				over(got.age, want.age) || over(got.voice, want.voice) || over(got.voiceP95, want.voiceP95) {
				t.Errorf("want %+v", want)
			}
		})
	}
}
