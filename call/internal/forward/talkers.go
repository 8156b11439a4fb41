package forward

import (
	"sync"
	"time"

	"isc/internal/media/audiolevel"
	"isc/transport"
)

// FeatureLevels is listed by a peer that marks its speech with a level in a large
// call, and takes a talker whom the host leaves out for one who has paused.
const FeatureLevels = "levels"

const (
	// maxTalkers is how many are passed on at once. Nobody can follow more, and the host's upload grows with each.
	maxTalkers = 3
	// A talker who has sent no speech for talkerHold gives up their place.
	talkerHold = 600 * time.Millisecond
	// louderBy is the margin, in dB, by which a talker must outdo another to take their place.
	louderBy = 6
	// levelTime is the time constant over which a level is averaged.
	levelTime = 400 * time.Millisecond
)

// talkers chooses whose voice a host passes on, and who the speaker is.
type talkers struct {
	mu      sync.Mutex
	all     [transport.Everyone]talker
	speaker transport.Participant
}

type talker struct {
	// level is a mean of their recent speech, in dBov.
	level   float64
	spokeAt time.Time
	// leftOutAt is zero unless their packets are being dropped.
	leftOutAt time.Time
}

func (t *talker) speaking(now time.Time) bool { return now.Sub(t.spokeAt) < talkerHold }

// admit takes a voice packet, and reports whether to pass it on. RTCP always
// goes, and so does all from a talker who gives no levels.
func (ts *talkers) admit(now time.Time, from transport.Participant, packet []byte) bool {
	if isRTCP := len(packet) > 1 && packet[1] >= 192 && packet[1] <= 223; isRTCP { // See RFC 5761, section 4.
		return true
	}
	level, speech, ok := audiolevel.Level(packet)
	ts.mu.Lock()
	defer ts.mu.Unlock()
	t := &ts.all[from]
	switch {
	case ok && speech:
		ts.hear(now, from, float64(level))
	case !ok && !t.speaking(now):
		t.leftOutAt = time.Time{} // The call has become too small for levels.
	}
	return t.leftOutAt.IsZero()
}

func (ts *talkers) hear(now time.Time, from transport.Participant, level float64) {
	t := &ts.all[from]
	placed := t.speaking(now) && t.leftOutAt.IsZero()
	if !t.speaking(now) {
		t.level, t.leftOutAt = level, time.Time{}
	}
	t.level += (level - t.level) * min(now.Sub(t.spokeAt).Seconds()/levelTime.Seconds(), 1)
	t.spokeAt = now
	if !placed && (t.leftOutAt.IsZero() || now.Sub(t.leftOutAt) >= audiolevel.LeastGap) {
		ts.place(now, t)
	}
	if speaker := &ts.all[ts.speaker]; !speaker.speaking(now) || t.level > speaker.level+louderBy {
		ts.speaker = from
	}
}

// place gives a talker a free place or that of a much quieter one, or else leaves them out.
func (ts *talkers) place(now time.Time, t *talker) {
	taken, quietest := 0, t
	for i := range ts.all {
		if other := &ts.all[i]; other != t && other.speaking(now) && other.leftOutAt.IsZero() {
			taken++
			if other.level < quietest.level {
				quietest = other
			}
		}
	}
	switch {
	case taken < maxTalkers:
		t.leftOutAt = time.Time{}
	case t.level > quietest.level+louderBy:
		t.leftOutAt, quietest.leftOutAt = time.Time{}, now
	case t.leftOutAt.IsZero():
		t.leftOutAt = now
	}
}

// current returns who speaks, or spoke last. It reports false if nobody has given a level.
func (ts *talkers) current() (transport.Participant, bool) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	return ts.speaker, !ts.all[ts.speaker].spokeAt.IsZero()
}
