package congestion

import (
	"math"
	"time"
)

const (
	trialPackets = 80
	maxTrialTime = 600 * time.Millisecond
	// checkShare is the rate during a check, as a share of what was getting through.
	checkShare = 0.85
)

// A lossClassifier finds the paths that drop what is too much without queueing it:
// policers and shallow queues. When loss rises above the path's ambient level,
// it runs two trials. The first, at the same rate, confirms that this was not
// just a burst. The second checks below the rate that was getting through: loss
// that goes on is random, and the new ambient level; loss that stops was our doing.
type lossClassifier struct {
	ambient float64 // share lost whatever the rate
	proven  float64 // This caps ambient, so that congestion is not taken for random loss.
	excess  float64 // packets lost beyond that; a CUSUM

	confirm, check trial
	goodput        float64 // This is measured during the confirm trial.
	congestedUntil time.Time
}

// A trial counts the datagrams sent after some moment.
type trial struct {
	from                 time.Time // zero unless it is running
	begun                bool
	packets, lost, bytes int
}

// add reports whether the trial has seen enough.
func (t *trial) add(s sample, enough float64) bool {
	if !t.begun { // the first sample past the start reaches back before it
		t.begun = s.sentAt.After(t.from)
		if t.begun {
			t.from = s.sentAt
		}
		return false
	}
	t.packets, t.lost, t.bytes = t.packets+s.packets, t.lost+s.lost, t.bytes+s.bytes
	age := s.sentAt.Sub(t.from)
	return float64(t.packets) >= enough && age >= 2*minSpan || age >= maxTrialTime
}

func (t *trial) loss() float64 { return min(max(float64(t.lost)/float64(max(t.packets, 1)), 0), 0.9) }

func (j *lossClassifier) confirming() bool { return !j.confirm.from.IsZero() }

func (j *lossClassifier) checking() bool { return !j.check.from.IsZero() }

// watch takes a sample and reports whether loss has become suspicious.
func (j *lossClassifier) watch(now time.Time, s sample) bool {
	if j.confirming() {
		if j.confirm.add(s, trialPackets) {
			j.endConfirm(now, s)
		}
		return false
	}
	j.excess = max(j.excess+float64(s.lost)-(j.ambient*1.25+0.01)*float64(s.packets), 0)
	j.learn(s, 1500)
	j.ambient = min(j.ambient, j.proven)
	return j.excess > 4+40*j.ambient
}

// learn moves the ambient level towards a sample, over a memory of so many packets.
func (j *lossClassifier) learn(s sample, memory int) {
	j.ambient += (float64(s.lost) - j.ambient*float64(s.packets)) / float64(memory+s.packets)
	j.ambient = min(max(j.ambient, 0), 0.9)
}

// setAmbient sets the ambient level from packets sent below the path's limit.
func (j *lossClassifier) setAmbient(loss float64, packets int) {
	j.ambient = min(loss, 0.9)
	j.proven = j.ambient + math.Sqrt(j.ambient/float64(max(packets, 1)))
	j.reset()
}

// addRandomLoss takes a sample whose loss cannot be of our making.
func (j *lossClassifier) addRandomLoss(s sample) {
	j.learn(s, 50)
	j.proven = j.ambient
	j.reset()
}

func (j *lossClassifier) reset() {
	j.excess, j.confirm.from, j.check.from = 0, time.Time{}, time.Time{}
}

// startTrials starts the trials with the datagrams after s.
func (j *lossClassifier) startTrials(s sample) { j.confirm = trial{from: s.sentAt} }

func (j *lossClassifier) endConfirm(now time.Time, s sample) {
	t := j.confirm
	j.reset()
	if expected := j.ambient * float64(t.packets); float64(t.lost) > expected+2.5*math.Sqrt(expected)+2 {
		j.goodput = float64(t.bytes) * (1 - t.loss()) / s.sentAt.Sub(t.from).Seconds()
		j.check = trial{from: now.Add(minSpan / 4)} // time for a shallow queue to empty
	}
}

// judge takes a sample during a check. When the check ends against us, it
// returns the most that the path will bear, in bytes/s.
func (j *lossClassifier) judge(now time.Time, s sample) (limit float64, congested bool) {
	// A slight excess takes more packets to see, or to miss.
	excess := max(j.confirm.loss()-j.ambient, 0.02)
	if !j.check.add(s, max(trialPackets, 10/excess)) {
		return 0, false
	}
	congested = j.check.loss() < j.ambient+excess/4
	j.setAmbient(j.check.loss(), j.check.packets)
	if !congested {
		return 0, false
	}
	j.congestedUntil = now.Add(10 * time.Second)
	return j.goodput / (1 - j.ambient), true
}
