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

func (l *layout) inviteBanner() banner {
	word := l.status.Invite
	if word == "" || len(l.status.Peers) > 0 || l.help.open || l.front != l.video || l.enlarged != nil || l.size.X == 0 {
		return banner{}
	}
	rows := strings.Split(ansi.Hardwrap(word, l.size.X, false), "\n")
	head := []string{"", l.theme.Strong.Render("Send this invite to the people you want to call:"), ""}
	foot := []string{"", l.theme.Dim.Render("They run ") + "isc join" + l.theme.Dim.Render(" and paste it. Anyone who has it can join.")}
	if invite.OnlyHere(word) {
		foot[1] = l.theme.Warn.Render("It has no network address, so it works only on this machine.")
	}
	if casting(l.shared) { // It stays up for latecomers, so it takes little room.
		head, foot = []string{"To watch, run " + l.theme.Self.Render("isc watch") + " with this invite:"}, nil
	} else if l.size.Y < 16+len(rows) || l.size.X < 60 {
		head, foot = []string{l.theme.Strong.Render("Send this invite (Ctrl+Y copies it):")}, nil
	}
	var b banner
	b.lines = head
	for _, row := range rows {
		b.lines = append(b.lines, l.theme.Strong.Render(row))
	}
	if len(rows) > 1 && len(b.lines) <= l.size.Y-3 {
		b.unbroken = ansi.SaveCursor + ansi.CursorPosition(1, 2+len(head)) + ansi.ResetStyle +
			l.theme.Strong.Render(word) + ansi.RestoreCursor
	}
	b.lines = append(b.lines, foot...)
	return b
}
