package ui

import (
	"time"

	uv "github.com/charmbracelet/ultraviolet"

	"isc/internal/call"
	"isc/ui/graphics"
)

// tooSlow is the display's word that the terminal cannot keep up with real pixels.
type tooSlow struct{}

// askAgain follows the first questions by settlingTime. A tmux that has just
// started does not yet know its terminal, and drops what should pass through.
type askAgain struct{}

const settlingTime = time.Second

// hear passes an answer from the terminal to the probe, and reports whether it
// led to a new question.
func (m *model) hear(answer uv.Event) bool {
	questions := m.probe.Note(answer)
	m.display.ask(questions)
	return questions != ""
}

// survey brings the surface up to date with what is known of the terminal.
func (m *model) survey() {
	t := m.probe.Describe(graphics.Terminal{Size: m.size, Profile: m.profile, Light: m.theme.light})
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
