package ui

import (
	"image"
	"time"

	tea "charm.land/bubbletea/v2"
)

const (
	doubleClickTime = 400 * time.Millisecond
	motionPeriod    = 16 * time.Millisecond // the least time between motions that reach a pane
)

// motionDue says that motionPeriod has passed.
type motionDue struct{}

// mouseState is what must be remembered between mouse events.
type mouseState struct {
	captor  pane         // gets every motion, and the release, of a drag that began in it
	resting bool         // a motionDue is on its way
	pending tea.MouseMsg // the newest motion that came while resting

	clickedAt image.Point
	clicked   time.Time
}

func position(msg tea.MouseMsg) image.Point { return image.Pt(msg.Mouse().X, msg.Mouse().Y) }

// follower returns the pane that a motion or a release is for, or nil.
func (m *model) follower(msg tea.MouseMsg) pane {
	if m.mouse.captor != nil {
		return m.mouse.captor
	}
	if place := m.placeAt(position(msg)); m.isDrawing(place.pane) && position(msg).In(place.area.Inset(1)) {
		return place.pane
	}
	return nil
}

// admitMotion reports whether a motion should be handled now. If it must wait,
// it replaces the one that was waiting.
func (m *model) admitMotion(msg tea.MouseMotionMsg) bool {
	if m.follower(msg) == nil {
		return false
	}
	if m.mouse.resting {
		m.mouse.pending = msg
	}
	return !m.mouse.resting
}

// flushMotion delivers the motion that was waiting, so that it keeps its place in the order.
func (m *model) flushMotion() {
	if msg := m.mouse.pending; msg != nil {
		m.mouse.pending = nil
		m.follow(msg)
	}
}

func (m *model) follow(msg tea.MouseMsg) {
	if p := m.follower(msg); p != nil {
		p.update(msg)
	}
}

func (m *model) rest() tea.Cmd {
	m.mouse.resting = true
	return tea.Tick(motionPeriod, func(time.Time) tea.Msg { return motionDue{} })
}

func (m *model) point(msg tea.MouseMsg) tea.Cmd {
	m.flushMotion()
	switch msg := msg.(type) {
	case tea.MouseMotionMsg:
		m.follow(msg)
		return m.rest()
	case tea.MouseReleaseMsg:
		m.follow(msg)
		m.mouse.captor = nil
	case tea.MouseClickMsg:
		return m.click(msg)
	default:
		if p := m.placeAt(position(msg)).pane; p != nil {
			p.update(msg)
		}
	}
	return nil
}

func (m *model) click(msg tea.MouseClickMsg) tea.Cmd {
	at, left := position(msg), msg.Button == tea.MouseLeft
	place := m.placeAt(at)
	m.mouse.captor = nil
	switch {
	case at.In(place.area.Inset(1)):
		m.clickInside(place.pane, msg)
	case !left:
	case at.Y == 0:
		return m.clickBar(at.X)
	case at.Y == m.size.Y-1:
		if m.focus = nil; m.input.onLiveSwitch(at.X, m.size.X) {
			m.toggleLive()
		}
	case at.Y == m.size.Y-2:
		m.toggleStats()
	case m.canEnlarge(place.pane):
		m.clickBorder(place, at)
	}
	return nil
}

func (m *model) clickInside(p pane, msg tea.MouseClickMsg) {
	if m.canEnlarge(p) {
		m.focus = p
	}
	if m.isDrawing(p) {
		m.mouse.captor = p
	}
	if p == m.video && msg.Button == tea.MouseLeft && m.isDoubleClick(position(msg)) {
		m.toggleEnlarged(p)
	}
	p.update(msg)
}

func (m *model) clickBorder(place placement, at image.Point) {
	for _, t := range m.tabs(place) {
		if at.Y == place.area.Max.Y-1 && at.X >= t.column && at.X < t.column+m.width(t.text) {
			m.goTo(t.pane)
			return
		}
	}
	m.focus = place.pane
	if at.Y == place.area.Min.Y && (at.X >= place.area.Max.X-1-len(enlargeButton) || m.isDoubleClick(at)) {
		m.toggleEnlarged(place.pane)
	}
}

func (m *model) isDoubleClick(at image.Point) bool {
	if at == m.mouse.clickedAt && time.Since(m.mouse.clicked) < doubleClickTime {
		m.mouse.clicked = time.Time{}
		return true
	}
	m.mouse.clickedAt, m.mouse.clicked = at, time.Now()
	return false
}

// mouseMode asks for every motion only while there is a pointer to share.
func (m *model) mouseMode() tea.MouseMode {
	switch {
	case len(m.banner.lines) > 0: // the mouse is for selecting the invite
		return tea.MouseModeNone
	case m.shown(m.board) || m.shown(m.image):
		return tea.MouseModeAllMotion
	}
	return tea.MouseModeCellMotion
}
