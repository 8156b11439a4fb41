package ui

import (
	"image"
	"strings"

	tea "charm.land/bubbletea/v2"

	"isc/internal/call"
)

// helpPane lists the keys and the commands.
type helpPane struct {
	*shared
	lines  []string
	height int
	top    int // first line shown
}

func (h *helpPane) title() string {
	hint := " Esc closes"
	if len(h.lines) > h.height {
		hint += ", PgUp/PgDn scroll"
	}
	return h.theme.strong.Render("Help") + h.theme.dim.Render(hint)
}

func (h *helpPane) resize(area image.Rectangle) {
	h.lines, h.height = nil, area.Dy()
	if !area.Empty() {
		h.write(area.Dx())
	}
	h.top = max(min(h.top, len(h.lines)-h.height), 0)
}

func (h *helpPane) update(msg tea.Msg) { h.top -= scrollBy(msg, h.height) }

func (h *helpPane) view() []string { return h.lines[h.top:] }

func (h *helpPane) write(width int) {
	const column = 22
	row := func(term, meaning string) {
		for _, line := range h.wrap(meaning, width-column-3) {
			h.lines = append(h.lines, " "+h.theme.self.Render(term)+spaces(column-h.width(term))+" "+line)
			term = ""
		}
	}
	for _, a := range actions() {
		row(strings.NewReplacer("CTRL", "Ctrl", "ALT", "Alt").Replace(strings.ToUpper(strings.Join(a.keys, "  "))), a.help)
	}
	row("Alt+Up  Alt+Down", "make the others louder or softer")
	row("PgUp  PgDn", "scroll the chat; so does the wheel")
	row("Up  Down", "recall what you typed before")
	row("Alt+Y  Alt+N  Alt+X", "accept or decline the first offer; cancel the first transfer")
	row("Tab", "complete a command or a path")
	row("Shift+drag", "select text, in most terminals")
	h.lines = append(h.lines, "")
	for _, command := range call.Commands() {
		row(command.Usage, command.Help)
	}
}
