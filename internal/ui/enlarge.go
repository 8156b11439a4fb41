package ui

import (
	"image"
	"time"

	tea "charm.land/bubbletea/v2"

	"isc/internal/call"
)

const doubleClickTime = 400 * time.Millisecond

// A click is remembered to recognise a second one.
type click struct {
	at   image.Point
	when time.Time
}

// toggleEnlarged gives p the place of all the panes, or gives it back.
func (m *model) toggleEnlarged(p pane) tea.Cmd {
	if m.enlarged == p {
		p = nil
	}
	m.enlarged, m.helping, m.picker.open = p, false, false
	return nil
}

// flashHidden shows in the status line what an enlarged pane would hide.
func (m *model) flashHidden(event call.Event) {
	if m.enlarged == nil || m.enlarged == m.chat {
		return
	}
	switch event := event.(type) {
	case call.Text:
		m.say(m.theme.strong, m.oneLine(event.From+": "+event.Text))
	case call.Notice:
		m.say(m.theme.dim, m.oneLine(event.Text))
	case call.File:
		if event.Asks() {
			m.say(m.theme.strong, m.oneLine(event.Name)+" is offered; Esc shows it")
		}
	case call.Problem:
		m.say(m.theme.bad, m.oneLine(event.Err.Error()))
	}
}

func (m *model) isDoubleClick(at image.Point) bool {
	if at == m.lastClick.at && time.Since(m.lastClick.when) < doubleClickTime {
		m.lastClick = click{}
		return true
	}
	m.lastClick = click{at, time.Now()}
	return false
}
