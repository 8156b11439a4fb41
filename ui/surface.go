package ui

import (
	"time"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"

	"isc/call"
	"isc/internal/terminal"
	"isc/ui/graphics"
)

// tooSlow is the display's word that the terminal cannot keep up with real pixels.
type tooSlow struct{}

// A retry counts the times that the first questions may still be repeated. A
// tmux that has just started does not yet know its terminal, and one that is
// busy redrawing drops what should pass through.
type retry int

const retries, retryPeriod = 8, 500 * time.Millisecond

func (left retry) later() tea.Cmd {
	return tea.Tick(retryPeriod, func(time.Time) tea.Msg { return left })
}

func (m *model) askAgain(left retry) tea.Cmd {
	if left == 0 || !m.surface.Tmux || m.surface.Best.Exact() {
		return nil
	}
	m.display.ask(terminal.FirstQuestions)
	return (left - 1).later()
}

// hear passes an answer from the terminal to the probe, and reports whether it
// led to a new question.
func (m *model) hear(answer uv.Event) bool {
	questions := m.probe.Note(answer)
	m.display.ask(questions)
	return questions != ""
}

// survey brings the surface up to date with what is known of the terminal.
func (m *model) survey() {
	t := m.probe.Describe(graphics.Terminal{Size: m.size, Profile: m.profile, Light: m.theme.Light})
	if m.slow {
		t.Best = graphics.Blocks
	}
	m.surface = surface{t, t.Resolve(m.graphics)}
}

// slowDown gives up pixels for blocks, unless the user chose the mode.
func (m *model) slowDown() {
	if m.graphics == graphics.Auto && !m.slow {
		m.slow = true
		m.chat.update(call.Notice{Text: "The terminal is too slow for real pictures, so they are drawn in blocks. Ctrl+L tries again."})
	}
}
