package ui

import (
	"strings"

	tea "charm.land/bubbletea/v2"

	"isc/call"
)

// toggleEnlarged gives p the place of all the panes, or gives it back.
func (m *model) toggleEnlarged(p pane) {
	if m.enlarged == p {
		p = nil
	}
	m.enlarged, m.helping, m.picker.open = p, false, false
}

// zoom enlarges the pane that has the focus, or else the one in front.
func (m *model) zoom() tea.Cmd {
	for _, p := range []pane{m.enlarged, m.focus, m.front, m.chat} {
		if p != nil {
			m.toggleEnlarged(p)
			break
		}
	}
	return nil
}

// flashHidden shows in the status line what a hidden chat would have shown.
func (m *model) flashHidden(event call.Event) {
	if m.shown(m.chat) {
		return
	}
	switch event := event.(type) {
	case call.Text:
		m.say(m.theme.Strong, m.oneLine(event.From+": "+event.Text))
	case call.Notice:
		if strings.Contains(event.Text, "\n") { // a list that was asked for
			m.goTo(m.chat)
		} else {
			m.say(m.theme.Dim, m.oneLine(event.Text))
		}
	case call.Trust:
		if event.New {
			m.say(m.theme.Strong, m.oneLine("First call with "+event.Peer+"; Alt+5 shows the safety words"))
		}
	case call.Saved:
		m.say(m.theme.Good, m.oneLine("Saved "+tilde(event.Path)))
	case call.File:
		if event.Asks() {
			m.say(m.theme.Strong, m.oneLine(event.Name)+" is offered; Alt+Y accepts, Alt+N declines")
		}
	case call.Problem:
		m.say(m.theme.Bad, m.oneLine(event.Err.Error()))
	}
}
