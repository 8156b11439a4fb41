package ui

import (
	"fmt"
	"slices"
	"strings"

	"isc/call"
)

// maxLiveLines is how much of the end of each live draft is shown.
const maxLiveLines = 3

func (m *model) toggleLive() {
	m.toggle(func(s *shared) bool { return s.status.Chat.Live }, "/live on", "/live off")
}

// shareDraft tells the call when the input line has changed. An invite or a
// reply holds a secret, so a line with one counts as empty.
func (m *model) shareDraft() {
	text := m.input.text()
	if strings.Contains(strings.ToLower(text), "isc://") {
		text = ""
	}
	if text != m.draft {
		m.draft = text
		m.call.Draft(text)
	}
}

// typingLines shows what the others are writing, or that they are.
func (c *chatPane) typingLines() (lines []string) {
	var names []string
	for _, draft := range c.status.Chat.Drafts {
		if draft.Text == "" {
			names = append(names, c.oneLine(draft.From))
			continue
		}
		lines = append(lines, " "+c.theme.Peer.Render(c.truncate(c.oneLine(draft.From), c.look.width-5))+c.theme.Dim.Render(" live"))
		for _, line := range last(c.wrap(c.printable(draft.Text)+"▁", c.look.width-2), maxLiveLines) {
			lines = append(lines, " "+c.theme.Peer.Render("┆")+" "+line)
		}
	}
	if names != nil {
		lines = append(lines, " "+c.theme.Dim.Render(c.truncate(strings.Join(names, ", "), c.look.width-8)+" typing…"))
	}
	return last(lines, max(c.height-1, 1))
}

// hiddenDraft returns, for the status line, the end of live text that the chat cannot show.
func (m *model) hiddenDraft() string {
	i := slices.IndexFunc(m.status.Chat.Drafts, func(d call.Draft) bool { return d.Text != "" })
	if i < 0 || m.shown(m.chat) {
		return ""
	}
	draft := m.status.Chat.Drafts[i]
	name, text := m.truncate(m.oneLine(draft.From), m.size.X/4)+": ", m.oneLine(draft.Text)
	if excess := m.width(name+text) - m.size.X + 2; excess > 0 {
		text = m.method.TruncateLeft(text, excess+1, "…")
	}
	return m.theme.Peer.Render(name) + text
}

func (c *chatPane) noteDelivery(d call.Delivered) {
	for _, e := range slices.Backward(c.entries) {
		if e.kind == ownMessage && e.id == d.ID {
			e.copies, e.lines = d.Copies, nil
			return
		}
	}
}

// deliveryMark says to how many others a message has got.
func (c *chatPane) deliveryMark(e *entry) string {
	switch e.copies {
	case 0:
		return c.theme.Dim.Render("○")
	case 1:
		return c.theme.Good.Render("✓")
	}
	return c.theme.Good.Render(fmt.Sprint("✓", e.copies))
}
