package ui

import (
	"image"
	"strings"

	tea "charm.land/bubbletea/v2"

	"isc/internal/call"
)

// shared is what every part of the screen may read. The model keeps it current.
type shared struct {
	call    Call
	status  call.Status
	theme   theme
	surface surface
	ruler

	pushToTalk bool
	enlarged   pane // takes the place of all the others; may be nil
}

// A pane is one region of the screen. To add one, implement this, list it in
// model.panes and give it a place in model.arrange.
type pane interface {
	// title is shown in the pane's frame.
	title() string
	// resize gives the pane its inside, in cells of the screen. It is called
	// after every update, with an empty rectangle while the pane is hidden.
	resize(area image.Rectangle)
	// update gets every call event, and mouse events that fall in the pane.
	update(msg tea.Msg)
	// view returns the lines of the inside. They are cut or padded to fit.
	view() []string
}

// A picturePane shows pictures, in cells that its view fills with placeholder.
// Its sources are looked at after every update.
type picturePane interface {
	pane
	slots() []slot
}

// frame draws a border with a title around lines; size includes the border.
func (s *shared) frame(title string, lines []string, size image.Point) []string {
	if size.X < 2 || size.Y < 2 {
		return nil
	}
	border, inside := s.theme.border, size.X-2
	if title = s.truncate(title, inside-3); title != "" {
		title = border.Render("─") + " " + title + " "
	}
	framed := make([]string, 0, size.Y)
	framed = append(framed, border.Render("╭")+title+border.Render(strings.Repeat("─", max(inside-s.width(title), 0))+"╮"))
	side := border.Render("│")
	for _, line := range s.fit(lines, image.Pt(inside, size.Y-2)) {
		framed = append(framed, side+line+side)
	}
	return append(framed, border.Render("╰"+strings.Repeat("─", inside)+"╯"))
}
