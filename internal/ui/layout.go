package ui

import "image"

// A placement is where a pane is, frame included.
type placement struct {
	pane pane
	area image.Rectangle
}

// Sizes in cells.
const (
	sideBySideWidth = 64 // a narrower screen stacks its panes, if it is tall enough
	stackedHeight   = 14
	minPaneHeight   = 6
	minChatWidth    = 30
	maxChatWidth    = 60
)

// arrange tiles body with the panes that are shown. Panes that share a row
// must be listed from left to right.
func (m *model) arrange(body image.Rectangle) []placement {
	switch {
	case body.Dx() < 2 || body.Dy() < 2:
		return nil
	case m.helping:
		return []placement{{m.help, body}}
	case m.picker.open:
		return []placement{{m.picker, body}}
	case len(m.status.Peers) == 0:
		return []placement{{m.chat, body}}
	case m.enlarged != nil:
		return []placement{{m.enlarged, body}}
	}
	var below []placement
	if m.showStats {
		if body.Dy() < statsHeight+minPaneHeight {
			return []placement{{m.stats, body}}
		}
		var stats image.Rectangle
		body, stats = splitRows(body, body.Dy()-statsHeight)
		below = []placement{{m.stats, stats}}
	}
	var video, chat image.Rectangle
	if body.Dx() < sideBySideWidth && body.Dy() >= stackedHeight {
		video, chat = splitRows(body, body.Dy()*3/5)
	} else {
		width := min(max(body.Dx()*3/10, minChatWidth), maxChatWidth, body.Dx()/2)
		video, chat = splitColumns(body, body.Dx()-width)
	}
	return append(append(below, placement{m.video, video}), m.arrangeSide(chat)...)
}

// arrangeSide gives files up to half of the chat's place, so that the pictures keep their size.
func (m *model) arrangeSide(side image.Rectangle) []placement {
	const frame = 2
	if len(m.status.Files) == 0 {
		return []placement{{m.chat, side}}
	}
	rows := frame + transferHeight*min(len(m.status.Files), max((side.Dy()/2-frame)/transferHeight, 1))
	if side.Dy() <= rows+frame {
		return []placement{{m.files, side}}
	}
	files, chat := splitRows(side, rows)
	return []placement{{m.files, files}, {m.chat, chat}}
}

func splitRows(r image.Rectangle, rows int) (top, bottom image.Rectangle) {
	top, bottom = r, r
	top.Max.Y, bottom.Min.Y = r.Min.Y+rows, r.Min.Y+rows
	return top, bottom
}

func splitColumns(r image.Rectangle, columns int) (left, right image.Rectangle) {
	left, right = r, r
	left.Max.X, right.Min.X = r.Min.X+columns, r.Min.X+columns
	return left, right
}

// layOut places the key bar, the invite, the panes, and the status and input
// lines, from top to bottom.
func (m *model) layOut() {
	m.banner = m.inviteBanner()
	top := 1 + len(m.banner.lines)
	m.placed = m.arrange(image.Rectangle{Min: image.Pt(0, top), Max: image.Pt(m.size.X, m.size.Y-2)})
	for _, p := range m.panes() {
		var inside image.Rectangle
		for _, place := range m.placed {
			if place.pane == p {
				inside = place.area.Inset(1)
			}
		}
		p.resize(inside)
	}
}

func (m *model) paneAt(point image.Point) pane {
	for _, place := range m.placed {
		if point.In(place.area) {
			return place.pane
		}
	}
	return nil
}
