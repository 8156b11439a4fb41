package ui

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	"charm.land/lipgloss/v2"

	"isc/call"
)

// The history drops its oldest entries beyond either limit.
const (
	maxEntries     = 2000
	maxHistorySize = 1 << 20 // bytes of text
)

type entryKind uint8

const (
	notice entryKind = iota
	problem
	danger
	ownMessage
	peerMessage
)

type entry struct {
	kind       entryKind
	from, text string
	at         time.Time
	id         uint32   // of an own message
	copies     int      // others who have it
	continues  bool     // follows a message with the same heading
	lines      []string // as last rendered; nil if stale
}

// A look is all that an entry's lines depend on besides the entry.
type look struct {
	ruler
	width int
	light bool
}

// chatPane is the text phone: messages, notices and problems in one history.
// Entries are wrapped only when they come into view.
type chatPane struct {
	*shared
	height  int      // rows for the history
	typing  []string // the rows below it
	look    look
	entries []*entry
	size    int // bytes of text in entries
	back    int // lines scrolled back from the newest
}

func (c *chatPane) name() string {
	if !c.on(call.TextPhone) {
		return "Notices"
	}
	return "Chat"
}

func (c *chatPane) title() string {
	title := c.theme.Strong.Render(c.name())
	if c.back > 0 {
		title += c.theme.Warn.Render(fmt.Sprintf(" ↓ %d more", c.back))
	}
	return title
}

func (c *chatPane) resize(area image.Rectangle) {
	if area.Empty() {
		return
	}
	c.height = area.Dy()
	if now := (look{c.ruler, area.Dx() - 2, c.theme.Light}); now != c.look {
		c.look = now
		for _, e := range c.entries {
			e.lines = nil
		}
	}
	c.typing = c.typingLines()
	c.height -= len(c.typing)
	if c.back > 0 {
		_, count := c.newest(c.back + c.height)
		c.back = min(c.back, max(count-c.height, 0))
	}
}

func (c *chatPane) update(msg tea.Msg) {
	switch msg := msg.(type) {
	case call.Text:
		kind := peerMessage
		if msg.Own {
			kind = ownMessage
		}
		c.add(&entry{kind: kind, from: msg.From, text: msg.Text, id: msg.ID})
	case call.Delivered:
		c.noteDelivery(msg)
	case call.Saved:
		c.add(&entry{text: "Saved " + tilde(msg.Path)})
	case call.Recording:
		c.noteRecording(msg)
	case call.Connected:
		c.add(&entry{text: c.arrival(msg.Peer)})
	case call.Left:
		c.add(&entry{text: strings.TrimSuffix(msg.Peer+" left: "+msg.Reason, ": ")})
	case call.LinkChanged:
		if msg.Lost {
			c.add(&entry{kind: problem, text: "Lost touch with " + msg.Peer + "; reconnecting"})
		} else {
			c.add(&entry{text: msg.Peer + " is back"})
		}
	case call.File:
		c.noteFile(msg)
	case call.Trust:
		c.noteTrust(msg)
	case call.Notice:
		c.add(&entry{text: tilde(msg.Text)})
	case call.Problem:
		c.add(&entry{kind: problem, text: tilde(msg.Err.Error())})
	default:
		c.back = max(c.back+scrollBy(msg, c.height), 0)
	}
}

func (c *chatPane) add(e *entry) {
	e.at = time.Now()
	if n := len(c.entries); n > 0 {
		last := c.entries[n-1]
		e.continues = last.kind == e.kind && last.from == e.from && e.at.Sub(last.at) < time.Minute
	}
	c.entries, c.size = append(c.entries, e), c.size+len(e.text)
	for len(c.entries) > maxEntries || c.size > maxHistorySize && len(c.entries) > 1 {
		c.size -= len(c.entries[0].text)
		c.entries = slices.Delete(c.entries, 0, 1)
		c.entries[0].continues, c.entries[0].lines = false, nil
	}
	if c.back > 0 { // hold still what is being read
		c.back += len(c.lines(e))
	}
}

// newest returns the fewest entries that make up the last want lines, and how
// many lines they have.
func (c *chatPane) newest(want int) (entries []*entry, count int) {
	first := len(c.entries)
	for first > 0 && count < want {
		first--
		count += len(c.lines(c.entries[first]))
	}
	return c.entries[first:], count
}

func (c *chatPane) view() []string {
	entries, count := c.newest(c.back + c.height)
	skip := max(count-c.back-c.height, 0)
	var lines []string
	for _, e := range entries {
		if lines = append(lines, e.lines...); len(lines) >= skip+c.height {
			break
		}
	}
	return append(lines[skip:min(skip+c.height, len(lines))], c.typing...)
}

func (c *chatPane) lines(e *entry) []string {
	if e.lines != nil {
		return e.lines
	}
	switch e.kind {
	case notice:
		e.lines = c.marked("·", c.theme.Dim, e.text)
	case problem:
		e.lines = c.marked("!", c.theme.Warn, e.text)
	case danger:
		e.lines = c.marked("!", c.theme.Bad.Bold(true), e.text)
	case ownMessage:
		const markWidth = 2
		e.lines = c.message(e, c.theme.Self, c.look.width-markWidth)
		end := &e.lines[len(e.lines)-1]
		*end += " " + c.deliveryMark(e)
	case peerMessage:
		e.lines = c.message(e, c.theme.Peer, c.look.width)
	}
	return e.lines
}

func (c *chatPane) marked(mark string, style lipgloss.Style, text string) []string {
	lines := c.wrap(c.printable(text), c.look.width-2)
	for i, line := range lines {
		lines[i], mark = " "+style.Render(mark+" "+line), " "
	}
	return lines
}

// message marks every line of the body, so that none can pass for a heading
// or a notice.
func (c *chatPane) message(e *entry, style lipgloss.Style, width int) []string {
	var lines []string
	if !e.continues {
		clock := e.at.Format(" 15:04")
		name := c.truncate(c.oneLine(e.from), c.look.width-len(clock))
		lines = append(lines, " "+style.Render(name)+c.theme.Dim.Render(clock))
	}
	margin := " " + style.Render("▏") + " "
	for _, line := range c.wrap(c.printable(e.text), width-2) {
		lines = append(lines, margin+line)
	}
	return lines
}
