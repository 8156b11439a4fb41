package ui

import (
	"image"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"

	"isc/internal/call"
	"isc/internal/terminal"
	"isc/ui/graphics"
)

// How often the status is read: in a call, often enough for the meter.
const (
	callRefresh    = 100 * time.Millisecond
	waitingRefresh = time.Second
)

// A tick carries the number of its timer; only the latest timer is renewed.
type tick int

// model routes messages to the parts of the screen and puts their views together.
type model struct {
	*shared
	display *display
	size    image.Point
	profile colorprofile.Profile
	timer   tick

	graphics graphics.Mode // the user's choice
	probe    terminal.Probe
	slow     bool // the terminal has proved too slow for real pixels

	video   *videoPane
	chat    *chatPane
	help    *helpPane
	stats   *statsPane
	files   *filesPane
	picker  *pickerPane
	input   *inputLine
	helping bool
	flash   flash

	showStats bool
	talkPress talkLapse

	lastClick click

	banner banner
	placed []placement
}

func newModel(c Call, d *display) *model {
	s := &shared{call: c, status: c.Status(), theme: newTheme(false)}
	m := &model{
		shared: s, display: d,
		video: newVideoPane(s), chat: &chatPane{shared: s}, help: &helpPane{shared: s}, input: newInputLine(s),
		stats: &statsPane{shared: s},
	}
	m.files, m.picker = &filesPane{shared: s, do: m.do}, &pickerPane{shared: s, do: m.do}
	return m
}

func (m *model) panes() []pane { return []pane{m.video, m.chat, m.files, m.stats, m.help, m.picker} }

func (m *model) Init() tea.Cmd {
	m.display.ask(terminal.FirstQuestions)
	return tea.Batch(tea.RequestBackgroundColor, m.restartTimer(), retry(retries).later())
}

func (m *model) restartTimer() tea.Cmd {
	period := callRefresh
	if len(m.status.Peers) == 0 {
		period = waitingRefresh
	}
	m.timer++
	timer := m.timer
	return tea.Tick(period, func(time.Time) tea.Msg { return timer })
}

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	cmd := m.handle(msg)
	m.status = m.call.Status()
	m.survey()
	m.layOut()
	if m.display.show(m.scene()) {
		cmd = tea.Batch(cmd, tea.ClearScreen)
	}
	return m, cmd
}

func (m *model) handle(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tick:
		if msg == m.timer {
			return m.restartTimer()
		}
	case talkLapse:
		if msg == m.talkPress {
			m.do("/mute")
		}
	case call.Event:
		for _, p := range m.panes() {
			p.update(msg)
		}
		m.flashHidden(msg)
		if _, ok := msg.(call.Connected); ok {
			m.status = m.call.Status()
			return m.restartTimer()
		}
	case tea.KeyPressMsg:
		return m.press(msg)
	case tea.PasteMsg:
		m.picker.open = false
		m.input.update(msg)
	case tea.MouseMsg:
		return m.point(msg)
	case tea.WindowSizeMsg:
		m.size = image.Pt(msg.Width, msg.Height)
		m.display.ask(m.probe.Resized(m.display.Fd()))
	case tea.TerminalVersionMsg:
		m.hear(uv.TerminalVersionEvent(msg))
	case uv.CellSizeEvent, uv.KittyGraphicsEvent:
		m.hear(msg)
	case retry:
		return m.askAgain(msg)
	case tooSlow:
		m.slowDown()
	case tea.ColorProfileMsg:
		m.profile = msg.Profile
	case tea.BackgroundColorMsg:
		m.theme = newTheme(!msg.IsDark())
	case tea.ModeReportMsg:
		m.noteMode(msg)
	}
	return nil
}

// noteMode follows the answers to bubbletea's queries as bubbletea does.
func (m *model) noteMode(report tea.ModeReportMsg) {
	switch report.Mode {
	case ansi.ModeSynchronizedOutput:
		m.display.synchronized.Store(report.Value == ansi.ModeReset)
	case ansi.ModeUnicodeCore:
		if report.Value == ansi.ModeReset || report.Value.IsSet() {
			m.method = ansi.GraphemeWidth
		}
	}
}

func (m *model) point(msg tea.MouseMsg) tea.Cmd {
	at := image.Pt(msg.Mouse().X, msg.Mouse().Y)
	p := m.paneAt(at)
	if press, ok := msg.(tea.MouseClickMsg); ok && press.Button == tea.MouseLeft {
		if at.Y == 0 {
			return m.clickBar(at.X)
		}
		if m.isDoubleClick(at) && p == m.video {
			return m.toggleEnlarged(p)
		}
	}
	if p != nil {
		p.update(msg)
	}
	return nil
}

func (m *model) scene() *scene {
	s := &scene{surface: m.surface, unbroken: m.banner.unbroken}
	for _, place := range m.placed {
		if p, ok := place.pane.(picturePane); ok {
			s.slots = append(s.slots, p.slots()...)
		}
	}
	return s
}

func (m *model) View() tea.View {
	rows := make([]string, max(m.size.Y, 3))
	rows[0] = m.barView()
	copy(rows[1:], m.banner.lines)
	for _, place := range m.placed {
		for i, line := range m.frame(place.pane.title(), place.pane.view(), place.area.Size()) {
			rows[place.area.Min.Y+i] += line
		}
	}
	input, column := m.input.view(m.size.X)
	rows[len(rows)-2], rows[len(rows)-1] = m.statusView(), input

	view := tea.NewView(strings.Join(rows, "\n"))
	view.AltScreen = true
	view.Cursor = tea.NewCursor(column, len(rows)-1)
	if len(m.banner.lines) == 0 { // otherwise the mouse is for selecting the invite
		view.MouseMode = tea.MouseModeCellMotion
	}
	return view
}
