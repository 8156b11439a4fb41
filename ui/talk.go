package ui

import (
	"time"
)

// Terminals do not say when a key is let go, but a held key repeats. So the
// microphone stays open for a little longer than the wait for the next repeat.
const (
	firstRepeat = 750 * time.Millisecond
	laterRepeat = 300 * time.Millisecond
)

// A talkTimeout carries the number of a press; only the latest one's counts.
type talkTimeout int

// pushToTalk keeps the microphone muted except while the talk key is held.
type pushToTalk struct {
	*shared
	on    bool
	press talkTimeout
}

func (t *pushToTalk) toggle() {
	t.on = !t.on
	t.press++
	t.call.audio.SetMuted(t.on)
}

// hold takes a press or a repeat of the talk key.
func (t *pushToTalk) hold() {
	wait := laterRepeat
	if t.status.Self.Muted {
		wait = firstRepeat
		t.call.audio.SetMuted(false)
	}
	t.press++
	t.after(wait, t.press)
}

func (t *pushToTalk) expire(press talkTimeout) {
	if press == t.press {
		t.call.audio.SetMuted(true)
	}
}
