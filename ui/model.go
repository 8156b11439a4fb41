package ui

import (
	"image"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"

	"isc/call"
	"isc/internal/terminal"
	"isc/internal/theme"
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
	board   *boardPane
	image   *imagePane
	control *controlPane
	cast    *castPane
	picker  *pickerPane
	input   *inputLine
	helping bool
	flash   flash

	showStats bool
	talkPress talkLapse

	front pane // has the best place on the stage; nil if all its services are off
	side  pane // chosen for a side that has room for one only; may be nil
	mouse mouseState
	draft string // the input line as the call last heard of it

	suspects []call.Trust // those whose key has changed, until the user dismisses the warning

	banner banner
	alarm  []string // the lines above the status line
	placed []placement
}

func newModel(c conference, d *display) *model {
	s := &shared{call: c, status: c.Status(), theme: theme.New(false)}
	m := &model{
		shared: s, display: d,
		video: newVideoPane(s), chat: &chatPane{shared: s}, help: &helpPane{shared: s}, input: newInputLine(s),
		stats: &statsPane{shared: s}, board: newBoardPane(s), image: newImagePane(s), cast: &castPane{s},
	}
	m.board.pixels.Again = d.refresh
	m.picker = &pickerPane{shared: s, do: m.do}
	m.control = &controlPane{shared: s, do: m.do, propose: m.propose, pickFor: m.picker.toggle}
	m.help.topics = helpTopics(m.board.keys(), m.image.keys())
	if !inCall(s) {
		m.help.topics = m.castTopics()
	}
	return m
}

func (m *model) panes() []pane {
	return []pane{m.video, m.board, m.image, m.control, m.cast, m.chat, m.stats, m.help, m.picker}
}

func (m *model) Init() tea.Cmd {
	m.display.ask(terminal.FirstQuestions)
	return tea.Batch(tea.RequestBackgroundColor, m.restartTimer(), retry(retries).later())
}

func (m *model) restartTimer() tea.Cmd {
	period := callRefresh
	if m.waiting() {
		period = waitingRefresh
	}
	m.timer++
	timer := m.timer
	return tea.Tick(period, func(time.Time) tea.Msg { return timer })
}

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	cmd := m.handle(msg)
	m.shareDraft()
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
		m.noteSuspect(msg)
		m.flashHidden(msg)
		m.announceImage(msg)
		if _, ok := msg.(call.Connected); ok {
			m.status = m.call.Status()
			return m.restartTimer()
		}
	case tea.KeyPressMsg:
		return m.press(msg)
	case tea.PasteMsg:
		m.paste(msg)
	case tea.MouseMsg:
		return m.point(msg)
	case motionDue:
		m.flushMotion()
		return m.rest()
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
		m.theme = theme.New(!msg.IsDark())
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
		for i, line := range m.framed(place) {
			rows[place.area.Min.Y+i] += line
		}
	}
	copy(rows[len(rows)-2-len(m.alarm):], m.alarm)
	input, column := m.input.view(m.size.X)
	rows[len(rows)-2], rows[len(rows)-1] = m.statusView(), input

	view := tea.NewView(strings.Join(rows, "\n"))
	view.AltScreen = true
	view.Cursor = tea.NewCursor(column, len(rows)-1)
	view.MouseMode = m.mouseMode()
	return view
}
