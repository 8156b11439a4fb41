package ui

import (
	"time"

	tea "charm.land/bubbletea/v2"
)

// Terminals do not say when a key is let go, but a held key repeats. So the
// microphone stays open for a little longer than the wait for the next repeat.
const (
	firstRepeat = 750 * time.Millisecond
	laterRepeat = 300 * time.Millisecond
)

// A talkLapse carries the number of a press; only the latest one's counts.
type talkLapse int

func pushToTalk(s *shared) bool { return s.pushToTalk }

func (m *model) togglePushToTalk() tea.Cmd {
	m.pushToTalk = !m.pushToTalk
	m.talkPress++
	if m.pushToTalk {
		m.do("/mute")
		m.say(m.theme.Warn, "Push to talk: hold Space while the input line is empty")
	} else {
		m.do("/unmute")
	}
	return nil
}

// holdTalk takes a press or a repeat of the talk key.
func (m *model) holdTalk() tea.Cmd {
	wait := laterRepeat
	if muted(m.shared) {
		wait = firstRepeat
		m.do("/unmute")
	}
	m.talkPress++
	press := m.talkPress
	return tea.Tick(wait, func(time.Time) tea.Msg { return press })
}
