package ui

import (
	"slices"

	"isc/internal/call"
)

// maxSuspects bounds the warnings that wait their turn. Later ones are in the chat only.
const maxSuspects = 8

func (c *chatPane) noteTrust(t call.Trust) {
	switch name := c.oneLine(t.Peer); {
	case t.Changed:
		c.add(&entry{kind: danger, text: "WARNING: " + name + " has a new key. It may be a new install, or someone else using the name. " +
			"Compare these safety words by another route before you trust them:\n" + t.Words})
	case t.New:
		c.add(&entry{text: "First call with " + name + ". Both of you should see these safety words:\n" + t.Words})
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
		lines[i] = m.theme.buttonOn.Render(m.pad(" "+line, m.size.X))
	}
	return lines
}
