package ui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"charm.land/lipgloss/v2"

	"isc/call"
)

const flashTime = 4 * time.Second

// A flash is a remark that takes the place of the status line for a moment.
type flash struct {
	text  string
	until time.Time
}

func (m *model) say(style lipgloss.Style, text string) {
	m.flash = flash{style.Render(text), time.Now().Add(flashTime)}
}

// statusView shows who is there on the left, and this side's devices and the
// link on the right. A narrow screen loses the last items first.
func (m *model) statusView() string {
	if time.Now().Before(m.flash.until) {
		return " " + m.truncate(m.flash.text, m.size.X-1)
	}
	if draft := m.hiddenDraft(); draft != "" {
		return " " + m.truncate(draft, m.size.X-1)
	}
	const gap = "  "
	left, items := m.presence(), append([]string{m.microphone(), m.camera()}, m.link()...)
	if !inCall(m.shared) {
		left, items = m.castStatus()
	}
	if m.status.Locked {
		left = m.theme.Warn.Render("locked ") + left
	}
	room := m.size.X - 2 - len(gap)
	for len(items) > 1 && m.width(strings.Join(items, gap)) > room-min(m.width(left), 28) {
		items = items[:len(items)-1]
	}
	right := strings.Join(items, gap)
	return " " + m.pad(left, room-m.width(right)) + gap + right
}

func (m *model) presence() string {
	if len(m.status.Peers) == 0 {
		if m.status.Invite != "" {
			return m.theme.Warn.Render("○") + " Waiting for a guest"
		}
		return m.theme.Warn.Render("○") + " Connecting…"
	}
	if crowd := 3; len(m.status.Peers) > crowd { // shared control lists them
		return m.crowd()
	}
	var people []string
	for _, peer := range m.status.Peers {
		name := m.truncate(m.oneLine(peer.Name), max(m.size.X/4, 8))
		switch {
		case peer.Lost:
			people = append(people, m.theme.Bad.Render("○ "+name+" reconnecting…"))
		case silence(peer) != "":
			people = append(people, m.theme.Good.Render("● ")+name+m.theme.Warn.Render(" ("+silence(peer)+")"))
		default:
			people = append(people, m.theme.Good.Render("● ")+name)
		}
	}
	return strings.Join(people, "  ")
}

// crowd counts the participants, and names those who are out of touch or speaking.
func (m *model) crowd() string {
	text := m.theme.Good.Render("● ") + fmt.Sprint(len(m.status.Peers)+1, " in the call")
	var lost, speaking []string
	for _, peer := range m.status.Peers {
		if peer.Lost {
			lost = append(lost, m.oneLine(peer.Name))
		} else if m.speaking(peer) {
			speaking = append(speaking, m.oneLine(peer.Name))
		}
	}
	switch {
	case lost != nil:
		text += m.theme.Bad.Render("  ○ " + strings.Join(lost, ", ") + " reconnecting…")
	case speaking != nil && !m.shown(m.video):
		text += m.theme.Good.Render("  " + speakerMark + " " + strings.Join(speaking, ", "))
	}
	return text
}

// silence says why a member cannot be heard, or is empty.
func silence(member call.Member) string {
	switch {
	case !member.Services.Has(call.Voice):
		return "voice off"
	case member.Muted:
		return "muted"
	case !member.Mic:
		return "no mic"
	}
	return ""
}

func (m *model) microphone() string {
	if m.waiting() && !m.status.Self.Muted {
		return m.theme.Dim.Render("mic idle") // it is open only while someone listens
	}
	if m.pushToTalk && m.status.Self.Muted {
		return m.theme.Warn.Render("hold Space to talk")
	}
	if why := silence(m.status.Self); why != "" {
		return m.theme.Bad.Render(why)
	}
	bars := []rune("▁▂▃▄▅▆▇█")
	lit := min(max(int(m.status.Voice.MicLevel*float64(len(bars))+0.5), 0), len(bars))
	return m.theme.Dim.Render("mic ") + m.theme.Good.Render(string(bars[:lit])) +
		m.theme.Border.Render(strings.Repeat("·", len(bars)-lit))
}

func (m *model) camera() string {
	switch {
	case videoOff(m.shared):
		return m.theme.Bad.Render("video off")
	case !m.status.Self.Camera && inCall(m.shared) && !slices.ContainsFunc(m.status.Peers, watches):
		return m.theme.Dim.Render("cam idle") // it runs only while someone watches
	case !m.status.Self.Camera:
		return m.theme.Bad.Render("no camera")
	}
	return m.theme.Dim.Render("cam ") + "on"
}

func watches(peer call.Member) bool { return peer.Services.Has(call.Video) }

func (m *model) link() []string {
	if len(m.status.Peers) == 0 {
		return nil
	}
	link := m.status.Link
	rtt := ms(link.RTT)
	items := []string{
		m.theme.Dim.Render("rtt ") + m.grade(rtt, 150, 400).Render(fmt.Sprintf("%.0f ms", rtt)),
		m.theme.Dim.Render("loss ") + m.grade(link.Loss, 0.02, 0.1).Render(fmt.Sprintf("%.0f%%", 100*link.Loss)),
	}
	if link.Resent > 0 {
		items = append(items, m.theme.Dim.Render("resent ")+fmt.Sprint(link.Resent))
	}
	return append(items, fmt.Sprintf("↑%d ↓%d", kilobits(link.Sent), kilobits(link.Received))+m.theme.Dim.Render(" kbit/s"))
}

func (s *shared) grade(value, poor, bad float64) lipgloss.Style {
	switch {
	case value >= bad:
		return s.theme.Bad
	case value >= poor:
		return s.theme.Warn
	}
	return s.theme.Good
}

func kilobits(rates call.Rates) int {
	total := 0
	for _, rate := range rates {
		total += rate
	}
	return total / 1000
}
