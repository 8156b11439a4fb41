package ui

import (
	"strings"

	"github.com/charmbracelet/x/ansi"

	"isc/internal/reach/invite"
)

// A banner shows the invite under the key bar, clear of any border.
type banner struct {
	lines []string
	// unbroken writes an invite wider than the screen again in one piece. The
	// terminal then knows that it wrapped, and copies it without a line break.
	unbroken string
}

func (m *model) inviteBanner() banner {
	word := m.status.Invite
	if word == "" || len(m.status.Peers) > 0 || m.helping || m.front != m.video || m.enlarged != nil || m.size.X == 0 {
		return banner{}
	}
	rows := strings.Split(ansi.Hardwrap(word, m.size.X, false), "\n")
	head := []string{"", m.theme.Strong.Render("Send this invite to the people you want to call:"), ""}
	foot := []string{"", m.theme.Dim.Render("They run ") + "isc join" + m.theme.Dim.Render(" and paste it. Anyone who has it can join.")}
	if invite.OnlyHere(word) {
		foot[1] = m.theme.Warn.Render("It has no network address, so it works only on this machine.")
	}
	if casting(m.shared) { // it stays up for latecomers, so it takes little room
		head, foot = []string{"To watch, run " + m.theme.Self.Render("isc watch") + " with this invite:"}, nil
	} else if m.size.Y < 16+len(rows) || m.size.X < 60 {
		head, foot = []string{m.theme.Strong.Render("Send this invite (Ctrl+Y copies it):")}, nil
	}
	var b banner
	b.lines = head
	for _, row := range rows {
		b.lines = append(b.lines, m.theme.Strong.Render(row))
	}
	if len(rows) > 1 && len(b.lines) <= m.size.Y-3 {
		b.unbroken = ansi.SaveCursor + ansi.CursorPosition(1, 2+len(head)) + ansi.ResetStyle +
			m.theme.Strong.Render(word) + ansi.RestoreCursor
	}
	b.lines = append(b.lines, foot...)
	return b
}
