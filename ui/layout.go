package ui

import (
	"image"
	"slices"

	"isc/call"
)

// A placement is where a pane is, frame included.
type placement struct {
	pane pane
	area image.Rectangle
	tabs []pane // that can take this place; shown in the bottom border
}

// Sizes in cells.
const (
	sideBySideWidth = 64 // a narrower screen stacks its panes, if it is tall enough
	stackedHeight   = 14
	minPaneHeight   = 6
	minChatWidth    = 30
	maxChatWidth    = 60

	roomyWidth, roomyHeight = 100, 40 // a smaller stage shows one pane at a time
	frameSize               = 2
)

// arrange tiles body with the panes that are shown.
func (m *model) arrange(body image.Rectangle) []placement {
	switch {
	case body.Dx() < 2 || body.Dy() < 2:
		return nil
	case m.helping:
		return []placement{{pane: m.help, area: body}}
	case m.picker.open:
		return []placement{{pane: m.picker, area: body}}
	case m.enlarged != nil:
		return []placement{{m.enlarged, body, m.reachable()}}
	case !m.showStats || m.waiting():
		return m.arrangeCall(body)
	case body.Dy() < statsHeight+minPaneHeight:
		return []placement{{pane: m.stats, area: body}}
	}
	body, stats := splitRows(body, body.Dy()-statsHeight)
	return append(m.arrangeCall(body), placement{pane: m.stats, area: stats})
}

// arrangeCall divides body between the stage, for pictures, and the side, for words.
func (m *model) arrangeCall(body image.Rectangle) []placement {
	narrow := body.Dx() < sideBySideWidth
	var stage, side image.Rectangle
	switch {
	case !inCall(m.shared):
		return m.arrangeCast(body)
	case m.front == nil || m.front == m.video && m.waiting():
		placed := m.arrangeSide(body)
		placed[len(placed)-1].tabs = m.reachable()
		return placed
	case narrow && body.Dy() >= stackedHeight:
		stage, side = splitRows(body, body.Dy()*3/5)
	case narrow && m.front != m.video && m.side == nil: // half of this is too little to draw on
		return []placement{{m.front, body, m.reachable()}}
	default:
		width := min(max(body.Dx()*3/10, minChatWidth), maxChatWidth, body.Dx()/2)
		if !m.on(call.TextPhone) && m.side != m.chat {
			width = min(width, minChatWidth)
		}
		stage, side = splitColumns(body, body.Dx()-width)
	}
	return append(m.arrangeStage(stage), m.arrangeSide(side)...)
}

// arrangeStage shows the front pane, and the others below it if there is room.
func (m *model) arrangeStage(stage image.Rectangle) []placement {
	tabs := m.staged()
	rest := slices.DeleteFunc(slices.Clone(tabs), func(p pane) bool {
		return p == m.front || p == m.image && m.image.empty() || p == m.video && m.waiting()
	})
	if len(rest) == 0 || stage.Dx() < roomyWidth || stage.Dy() < roomyHeight {
		return []placement{{m.front, stage, tabs}}
	}
	top, strip := splitRows(stage, stage.Dy()*5/8)
	placed := []placement{{m.front, top, tabs}}
	for i, p := range rest {
		var share image.Rectangle
		share, strip = splitColumns(strip, strip.Dx()/(len(rest)-i))
		placed = append(placed, placement{pane: p, area: share})
	}
	return placed
}

// arrangeSide gives shared control up to half of the side, so that the pictures
// keep their size as transfers come and go.
func (m *model) arrangeSide(side image.Rectangle) []placement {
	tabs := []pane{m.control, m.chat}
	wanted := frameSize + m.control.rowsWanted(side.Dx()-frameSize)
	rows := min(wanted, max(side.Dy()/2, frameSize+transferHeight))
	switch {
	case !m.on(call.TextPhone) && m.side != m.chat && !m.waiting():
		return []placement{{m.control, side, tabs}}
	case side.Dy() >= rows+minPaneHeight:
		control, chat := splitRows(side, rows)
		return []placement{{pane: m.control, area: control}, {pane: m.chat, area: chat}}
	case m.side == m.control || m.side != m.chat && len(m.status.Files) > 0:
		return []placement{{m.control, side, tabs}}
	}
	return []placement{{m.chat, side, tabs}}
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

// layOut places the key bar, the invite, the panes, any alarm, and the status and input
// lines, from top to bottom.
func (m *model) layOut() {
	m.dropWhatIsOff()
	m.banner, m.alarm = m.inviteBanner(), append(m.alarmLines(), m.recordingLines()...)
	top := 1 + len(m.banner.lines)
	m.placed = m.arrange(image.Rectangle{Min: image.Pt(0, top), Max: image.Pt(m.size.X, m.size.Y-2-len(m.alarm))})
	// View joins the panes of a row from left to right.
	slices.SortStableFunc(m.placed, func(a, b placement) int { return a.area.Min.X - b.area.Min.X })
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

func (m *model) shown(p pane) bool {
	return slices.ContainsFunc(m.placed, func(place placement) bool { return place.pane == p })
}

// placeAt returns a placement without a pane if there is none at point.
func (m *model) placeAt(point image.Point) placement {
	for _, place := range m.placed {
		if point.In(place.area) {
			return place
		}
	}
	return placement{}
}
