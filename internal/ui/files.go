package ui

import (
	"fmt"
	"image"
	"slices"

	tea "charm.land/bubbletea/v2"

	"isc/internal/call"
	"isc/internal/ui/progress"
)

// transferHeight is the lines that each transfer takes: name, figures, buttons.
const transferHeight = 3

// An answer is something that the user can do about a transfer.
type answer struct {
	key, label, command string
	fits                func(call.File) bool
}

var answers = []answer{
	{"alt+y", "Accept", "/accept", call.File.Asks},
	{"alt+n", "Decline", "/decline", call.File.Asks},
	{"alt+x", "Cancel", "/cancel", func(f call.File) bool { return !f.Asks() }},
}

func (a answer) line(f call.File) string { return fmt.Sprint(a.command, " ", f.ID) }

// A hotspot is a part of the screen that enters a line when it is clicked.
type hotspot struct {
	area image.Rectangle
	line string
}

// filesPane shows the offers that wait for an answer, and then the transfers under way.
type filesPane struct {
	*shared
	do       func(line string) bool
	files    []call.File // from the first that is shown
	top      int         // transfers scrolled past
	hidden   int         // transfers out of view
	lines    []string
	hotspots []hotspot
}

func (p *filesPane) title() string {
	title := p.theme.strong.Render("Files")
	if p.hidden > 0 {
		title += p.theme.warn.Render(fmt.Sprintf(" +%d more", p.hidden))
	}
	return title
}

func (p *filesPane) view() []string { return p.lines }

func (p *filesPane) resize(area image.Rectangle) {
	offers := slices.DeleteFunc(slices.Clone(p.status.Files), func(f call.File) bool { return !f.Asks() })
	all := slices.Concat(offers, slices.DeleteFunc(slices.Clone(p.status.Files), call.File.Asks))
	shown := min(area.Dy()/transferHeight, len(all))
	p.top = max(min(p.top, len(all)-shown), 0)
	p.files, p.hidden, p.lines, p.hotspots = all[p.top:], len(all)-shown, nil, nil
	for _, f := range p.files[:shown] {
		p.write(f, area)
	}
}

func (p *filesPane) write(f call.File, area image.Rectangle) {
	arrow := p.theme.self.Render(fmt.Sprint("↑", f.ID))
	if f.Incoming {
		arrow = p.theme.peer.Render(fmt.Sprint("↓", f.ID))
	}
	p.lines = append(p.lines, " "+arrow+" "+p.oneLine(f.Name), " "+p.theme.dim.Render(progress.Figures(f)))
	row := " "
	for _, a := range answers {
		if a.fits(f) {
			button := p.theme.key.Render(" " + a.label + " ")
			at := area.Min.Add(image.Pt(p.width(row), len(p.lines)))
			p.hotspots = append(p.hotspots, hotspot{image.Rectangle{at, at.Add(image.Pt(p.width(button), 1))}, a.line(f)})
			row += button + " "
		}
	}
	if !f.Asks() {
		done, left := progress.Bar(f, area.Dx()-p.width(row)-1)
		row += p.theme.good.Render(done) + p.theme.border.Render(left)
	}
	p.lines = append(p.lines, row)
}

func (p *filesPane) update(msg tea.Msg) {
	click, ok := msg.(tea.MouseClickMsg)
	if !ok {
		p.top -= min(max(scrollBy(msg, 0), -1), 1)
		return
	}
	for _, spot := range p.hotspots {
		if click.Button == tea.MouseLeft && image.Pt(click.X, click.Y).In(spot.area) {
			p.do(spot.line)
		}
	}
}

// press applies an answer's key to the first transfer that it fits, and reports whether there was one.
func (p *filesPane) press(key string) bool {
	for _, a := range answers {
		if i := slices.IndexFunc(p.files, a.fits); a.key == key && i >= 0 {
			p.do(a.line(p.files[i]))
			return true
		}
	}
	return false
}

// noteFile enters offers and outcomes in the history.
func (c *chatPane) noteFile(f call.File) {
	switch {
	case f.Asks() && slices.ContainsFunc(c.call.Status().Files, func(now call.File) bool { return now.ID == f.ID && now.Asks() }):
		c.add(&entry{text: fmt.Sprintf("%s (%s) is offered: Alt+Y or /accept takes it, Alt+N or /decline refuses", f.Name, progress.Contents(f))})
	case f.Active():
	case f.Err != nil:
		c.add(&entry{kind: problem, text: progress.Outcome(f)})
	default:
		c.add(&entry{text: progress.Outcome(f)})
	}
}
