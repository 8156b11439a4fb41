package ui

import (
	"slices"

	"isc/call"
	"isc/internal/progress"
)

// maxSuspects bounds the warnings that wait their turn. Later ones are in the chat only.
const maxSuspects = 8

func (c *chatPane) noteTrust(t call.Trust) {
	switch text := progress.Trust(t); {
	case t.Changed:
		c.add(&entry{kind: danger, text: text})
	case t.New:
		c.add(&entry{text: text})
	}
}

func (m *model) noteSuspect(event call.Event) {
	if t, ok := event.(call.Trust); ok && t.Changed && len(m.suspects) < maxSuspects && !slices.Contains(m.suspects, t) {
		m.suspects = append(m.suspects, t)
	}
}

func (m *model) dismissSuspect() { m.suspects = last(m.suspects, len(m.suspects)-1) }

// alarmLines warns of the first suspect, whichever panes are shown.
func (m *model) alarmLines() []string {
	if len(m.suspects) == 0 {
		return nil
	}
	t := m.suspects[0]
	text := "WARNING: " + m.oneLine(t.Peer) + " has a new key and may be someone else (Alt+K dismisses). Compare: " + m.oneLine(t.Words)
	lines := m.wrap(text, m.size.X-2)
	lines = lines[:min(len(lines), m.size.Y/4)]
	for i, line := range lines {
		lines[i] = m.theme.ButtonOn.Render(m.pad(" "+line, m.size.X))
	}
	return lines
}
