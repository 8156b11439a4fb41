package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"isc/call"
)

// An action is a button of the key bar.
type action struct {
	keys  []string // a function key, then one for keyboards without
	label string
	help  string
	run   func(*model) tea.Cmd

	// A switch has another label while on says so.
	onLabel string
	on      func(*shared) bool
	// offered is nil for an action that always is.
	offered func(*shared) bool
}

func actions() []action {
	return []action{
		{keys: []string{"f1", "ctrl+g"}, label: "Help", help: "show or hide this help", run: (*model).toggleHelp},
		{
			keys: []string{"f2", "ctrl+t"}, label: "Mute", onLabel: "Unmute", help: "mute or unmute the microphone",
			offered: sends, on: muted, run: func(m *model) tea.Cmd { return m.toggle(muted, "/mute", "/unmute") },
		},
		{
			keys: []string{"f3", "ctrl+o"}, label: "Stop video", onLabel: "Start video", help: "switch video off or on",
			offered: sends, on: videoOff, run: func(m *model) tea.Cmd { return m.toggle(videoOff, "/off video", "/on video") },
		},
		{keys: []string{"f4", "ctrl+s"}, label: "Self view", help: "hide or show your own picture", run: (*model).toggleSelfView, offered: inCall},
		{
			keys: []string{"f5", "ctrl+y"}, label: "Copy invite", help: "copy the invite (host only)",
			run: (*model).copyInvite, offered: func(s *shared) bool { return s.status.Invite != "" },
		},
		{keys: []string{"f6", "alt+s"}, label: "Stats", help: "show or hide the statistics", run: (*model).toggleStats, offered: hears},
		{
			keys: []string{"f7", "alt+p"}, label: "Push to talk", onLabel: "Open mic", help: "talk only while Space is held",
			offered: sends, on: pushToTalk, run: (*model).togglePushToTalk,
		},
		{keys: []string{"f8", "alt+o"}, label: "Send file", help: "choose a file or folder to send", run: (*model).togglePicker, offered: inCall},
		{
			keys: []string{"f9", "alt+z"}, label: "Zoom", onLabel: "Unzoom", help: "enlarge the pane you are in, or restore it",
			on: enlarged, run: (*model).zoom,
		},
		{keys: []string{"f10", "ctrl+c"}, label: "Quit", help: "hang up and leave", run: (*model).quit},
	}
}

func muted(s *shared) bool    { return s.status.Self.Muted }
func enlarged(s *shared) bool { return s.enlarged != nil }
func videoOff(s *shared) bool { return !s.status.Self.Services.Has(call.Video) }

func (m *model) offered() []action {
	return slices.DeleteFunc(actions(), func(a action) bool { return a.offered != nil && !a.offered(m.shared) })
}

func (m *model) press(key tea.KeyPressMsg) tea.Cmd {
	name := key.String()
	for _, a := range m.offered() {
		if slices.Contains(a.keys, name) {
			return a.run(m)
		}
	}
	if m.picker.open {
		m.picker.update(key)
		return nil
	}
	if m.offerKey(key) || m.navigate(name) || m.control.answer(name) {
		return nil
	}
	if name == "space" && m.pushToTalk && m.input.text() == "" {
		return m.holdTalk()
	}
	switch name {
	case "alt+up":
		m.stepVolume(+10)
	case "alt+down":
		m.stepVolume(-10)
	case "alt+k":
		m.dismissSuspect()
	case "alt+l":
		m.toggleLive()
	case "enter":
		m.focus = nil
		m.submit()
	case "tab":
		if choices := m.input.complete(); len(choices) > 1 {
			m.say(m.theme.Dim, m.oneLine(strings.Join(choices, "  ")))
		}
	case "esc":
		m.escape()
	case "ctrl+l":
		m.slow = false
		return tea.ClearScreen
	case "pgup", "pgdown", "shift+up", "shift+down":
		if m.helping {
			m.help.update(key)
		} else {
			m.chat.update(key)
		}
	default:
		if key.Text != "" {
			m.focus = nil
		}
		m.input.update(key)
	}
	return nil
}

// offerKey reports whether the help, or else the pane with the focus, took the key.
func (m *model) offerKey(key tea.KeyPressMsg) bool {
	if m.helping {
		return m.input.text() == "" && m.help.takeKey(key)
	}
	p, ok := m.focus.(keyedPane)
	return ok && m.shown(m.focus) && p.takeKey(key)
}

// paste goes to a label that is being typed, or else to the input line.
func (m *model) paste(msg tea.PasteMsg) {
	if p, ok := m.focus.(interface{ takePaste(text string) bool }); ok && p.takePaste(msg.Content) {
		return
	}
	m.picker.open, m.focus = false, nil
	m.input.update(msg)
}

// escape backs out by one step.
func (m *model) escape() {
	_, keyed := m.focus.(keyedPane)
	switch {
	case m.helping:
		m.helping = false
	case keyed:
		m.focus = nil
	case m.enlarged == nil && m.waiting():
		m.focus, m.front = nil, m.video
	default:
		m.focus, m.side, m.enlarged = nil, nil, nil
	}
	m.flash, m.chat.back = flash{}, 0
}

// submit leaves a line that the call refuses in the box.
func (m *model) submit() {
	line := m.input.text()
	switch strings.TrimSpace(line) {
	case "":
	case "/help":
		m.input.accept()
		m.helping = true
	default:
		if m.do(line) {
			m.input.accept()
			m.helping, m.chat.back = false, 0
			if m.side == m.control && !strings.HasPrefix(line, "/") {
				m.side = m.chat
			}
			m.revealResult(line)
		}
	}
}

// do gives the call an input line, and shows why if it fails.
func (m *model) do(line string) bool {
	m.flash = flash{}
	err := m.call.Do(line)
	if err != nil {
		m.chat.update(call.Problem{Err: err})
		m.helping, m.chat.back = false, 0
		m.flashHidden(call.Problem{Err: err})
	}
	return err == nil
}

func (m *model) toggle(on func(*shared) bool, set, unset string) tea.Cmd {
	if on(m.shared) {
		m.do(unset)
	} else {
		m.do(set)
	}
	return nil
}

func (m *model) toggleHelp() tea.Cmd {
	m.helping, m.picker.open = !m.helping, false
	if m.helping {
		m.help.turnTo(cmp.Or(map[pane]string{m.board: "Board", m.image: "Image", m.chat: "Text"}[m.focus], "Screen"))
	}
	return nil
}

func (m *model) togglePicker() tea.Cmd {
	m.helping = false
	m.picker.toggle("")
	return nil
}

func (m *model) toggleStats() tea.Cmd {
	m.showStats, m.helping, m.enlarged = hears(m.shared) && (!m.showStats || m.enlarged != nil), false, nil
	return nil
}

func (m *model) stepVolume(percent int) {
	_ = m.call.Do(fmt.Sprint("/volume ", m.status.Volume+percent)) // past either end it stays put
	m.say(m.theme.Dim, fmt.Sprintf("Volume %d%%", m.call.Status().Volume))
}

func (m *model) toggleSelfView() tea.Cmd {
	m.video.hideSelf = !m.video.hideSelf
	return nil
}

func (m *model) copyInvite() tea.Cmd {
	m.say(m.theme.Good, "Invite copied, if this terminal lets programs set the clipboard")
	return tea.SetClipboard(m.status.Invite)
}

func (m *model) quit() tea.Cmd {
	m.do("/quit")
	return nil
}

// scrollBy returns the lines by which msg scrolls towards the top, in a pane
// of the given height.
func scrollBy(msg tea.Msg, height int) int {
	const notch = 3
	page := max(height-1, 1)
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		return map[string]int{"pgup": page, "pgdown": -page, "shift+up": 1, "shift+down": -1}[msg.String()]
	case tea.MouseWheelMsg:
		return map[tea.MouseButton]int{tea.MouseWheelUp: notch, tea.MouseWheelDown: -notch}[msg.Button]
	}
	return 0
}
