package ui

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"isc/call"
)

// A keyedPane has first refusal of keys while it has the focus.
type keyedPane interface {
	takeKey(key tea.KeyPressMsg) bool
}

// A region is a pane that the user can go to. Its key is Alt and its number, from 1.
type region struct {
	pane pane
	name string
	on   bool
}

func (m *model) regions() []region {
	video := region{m.video, "Video", m.on(call.Video)}
	if m.waiting() {
		video.name, video.on = "Invite", inCall(m.shared)
	}
	return []region{
		video,
		{m.board, "Board", m.on(call.Whiteboard)},
		{m.image, "Image", m.on(call.ImageEdit)},
		{m.control, "Control", inCall(m.shared)},
		{m.chat, m.chat.name(), true},
	}
}

func (s *shared) on(service call.Service) bool {
	return s.status.Self.Services.Has(service) && (inCall(s) || service == call.Voice || service == call.Video)
}

func (s *shared) waiting() bool { return len(s.status.Peers) == 0 && !casting(s) }

func (m *model) reachable() (panes []pane) {
	for _, r := range m.regions() {
		if r.on {
			panes = append(panes, r.pane)
		}
	}
	return panes
}

// staged returns the panes that share the stage.
func (m *model) staged() []pane { return slices.DeleteFunc(m.reachable(), m.atSide) }

func (m *model) atSide(p pane) bool    { return p == m.control || p == m.chat }
func (m *model) isDrawing(p pane) bool { return p == m.board || p == m.image }

// dropWhatIsOff keeps the front, the focus and the enlargement on panes that can be shown.
func (m *model) dropWhatIsOff() {
	staged := m.staged()
	if !slices.Contains(staged, m.front) {
		if m.front = nil; len(staged) > 0 {
			m.front = staged[0]
		}
	}
	for _, p := range []*pane{&m.focus, &m.enlarged} {
		gone := *p == m.video && m.waiting() || *p == m.stats && !m.showStats
		if gone || *p != m.stats && !slices.Contains(m.reachable(), *p) {
			*p = nil
		}
	}
}

// goTo shows p and gives it the focus.
func (m *model) goTo(p pane) {
	m.reveal(p)
	m.focus = p
}

// reveal shows p, and leaves the keyboard with the input line.
func (m *model) reveal(p pane) {
	m.helping, m.picker.open, m.focus = false, false, nil
	if m.side = p; !m.atSide(p) {
		m.front, m.side = p, nil
	}
	if m.enlarged != nil {
		m.enlarged = p
	}
}

// navigate takes the keys that move the focus, and reports whether key was one.
func (m *model) navigate(key string) bool {
	switch {
	case key == "ctrl+n", key == "tab" && (m.focus != nil || m.input.text() == ""):
		m.cycle(+1)
	case key == "shift+tab":
		m.cycle(-1)
	case len(key) == len("alt+1") && key >= "alt+1" && key <= "alt+5":
		r := m.regions()[key[len(key)-1]-'1']
		if !r.on {
			if inCall(m.shared) {
				m.say(m.theme.Warn, r.name+" is off; switch it on in Control (Alt+4)")
			}
			break
		}
		m.goTo(r.pane)
	default:
		return false
	}
	return true
}

// cycle moves the focus round the regions and the input line.
func (m *model) cycle(step int) {
	stops := append(m.reachable(), nil)
	at := m.focus
	if at == nil && step > 0 && m.front == m.video { // which is in view, and takes no keys
		at = m.video
	}
	if next := stops[(slices.Index(stops, at)+step+len(stops))%len(stops)]; next != nil {
		m.goTo(next)
	} else {
		m.focus = nil
	}
}

// revealResult shows the pane on which a command has just acted.
func (m *model) revealResult(line string) {
	switch word, _, _ := strings.Cut(line, " "); word {
	case "/line", "/rect", "/ellipse", "/arrow", "/label", "/board":
		m.reveal(m.board)
	case "/image":
		m.reveal(m.image)
	}
}

// announceImage points to a shared image that is out of view. It does not bring
// it to the front, since the user may be in the middle of a stroke.
func (m *model) announceImage(event call.Event) {
	if _, ok := event.(call.Image); ok && !m.shown(m.image) {
		m.say(m.theme.Strong, "The shared image has changed; Alt+3 shows it")
	}
}
