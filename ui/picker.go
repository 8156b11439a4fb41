package ui

import (
	"cmp"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	tea "charm.land/bubbletea/v2"
)

// The rows above a folder's own.
const (
	parentRow = ".." + separator
	folderRow = "." + separator
)

// pickerPane chooses a file or a folder to send. While open, it has the keyboard.
type pickerPane struct {
	basePane
	report func(error) bool
	open   bool
	to     string // It is a participant's name, or empty for everyone.
	area   image.Rectangle

	folder      string
	names       []string // They are the folder's entries, subfolders first.
	filter      string
	rows        []string
	cursor, top int
	err         error // It says why the last folder could not be entered.
}

func (p *pickerPane) toggle(to string) {
	p.open = !p.open
	if !p.open {
		return
	}
	p.to = to
	if p.folder == "" {
		p.folder, _ = os.Getwd() // If the folder is gone, enter reports it.
	}
	p.enter(p.folder)
}

func (p *pickerPane) enter(folder string) {
	var names []string
	names, p.err = list(folder)
	if p.err != nil {
		return
	}
	isFolder := func(name string) bool { return strings.HasSuffix(name, separator) }
	folders := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isFolder(name) })
	p.folder, p.names = folder, slices.Concat(folders, slices.DeleteFunc(names, isFolder))
	p.narrow("")
}

func (p *pickerPane) narrow(filter string) {
	p.filter, p.rows, p.cursor = filter, nil, 0
	if filter == "" {
		p.rows = []string{parentRow, folderRow}
	}
	for _, name := range p.names {
		if !hiddenFrom(filter, name) && strings.Contains(strings.ToLower(name), strings.ToLower(filter)) {
			p.rows = append(p.rows, name)
		}
	}
}

func (p *pickerPane) title() string {
	const hint = " Enter opens or sends, typing filters, Esc closes"
	if !p.group() && p.to == "" {
		return p.theme.Strong.Render("Send a file") + p.theme.Dim.Render(hint)
	}
	return p.theme.Strong.Render("Send to ") + p.theme.Peer.Render(cmp.Or(p.oneLine(p.to), "everyone")) + p.theme.Dim.Render(" Tab changes whom,"+hint)
}

// nextRecipient goes round the participants, and then everyone.
func (p *pickerPane) nextRecipient() {
	names := []string{""}
	for _, peer := range p.status.Peers {
		names = append(names, peer.Name)
	}
	p.to = names[(slices.Index(names, p.to)+1)%len(names)]
}

// height is the rows in view, below the heading.
func (p *pickerPane) height() int { return max(p.area.Dy()-1, 1) }

func (p *pickerPane) resize(area image.Rectangle) {
	p.area = area
	p.cursor = max(min(p.cursor, len(p.rows)-1), 0)
	p.top = max(min(p.top, p.cursor), p.cursor-p.height()+1)
}

func (p *pickerPane) view() []string {
	heading := p.theme.Dim.Render(p.oneLine(strings.TrimSuffix(p.folder, separator)+separator)) + p.theme.Strong.Render(p.oneLine(p.filter))
	if excess := p.width(heading) - p.area.Dx() + 2; excess > 0 {
		heading = p.method.TruncateLeft(heading, excess+1, "…")
	}
	if p.err != nil {
		heading = p.theme.Warn.Render(p.oneLine(p.err.Error()))
	}
	lines := []string{" " + heading}
	for i := p.top; i < min(len(p.rows), p.top+p.height()); i++ {
		text := p.oneLine(p.rows[i])
		if p.rows[i] == folderRow {
			text = "[send this whole folder]"
		}
		if i == p.cursor {
			lines = append(lines, p.theme.Self.Render(" › "+text))
		} else {
			lines = append(lines, "   "+text)
		}
	}
	return lines
}

func (p *pickerPane) update(msg tea.Msg) {
	p.cursor -= scrollBy(msg, p.height())
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		p.press(msg)
	case tea.MouseClickMsg: // The first click on a row marks it, and the second chooses it.
		row := msg.Y - p.area.Min.Y - 1
		if msg.Button != tea.MouseLeft || row < 0 || row >= p.height() {
			return
		}
		if p.top+row == p.cursor {
			p.choose()
		} else {
			p.cursor = p.top + row
		}
	}
}

func (p *pickerPane) press(key tea.KeyPressMsg) {
	p.err = nil
	switch name := key.String(); {
	case name == "esc":
		p.open = false
	case name == "tab":
		p.nextRecipient()
	case name == "up":
		p.cursor--
	case name == "down":
		p.cursor++
	case name == "enter":
		p.choose()
	case name == "left", name == "backspace" && p.filter == "":
		p.enter(filepath.Dir(p.folder))
	case name == "backspace":
		_, size := utf8.DecodeLastRuneInString(p.filter)
		p.narrow(p.filter[:len(p.filter)-size])
	case key.Text != "":
		p.narrow(p.filter + key.Text)
	}
}

func (p *pickerPane) choose() {
	if len(p.rows) == 0 {
		return
	}
	row := p.rows[p.cursor]
	path := filepath.Join(p.folder, row)
	if row != folderRow && strings.HasSuffix(row, separator) {
		p.enter(path)
		return
	}
	p.open = false
	if p.to == "" {
		p.report(p.call.files.Send(path))
	} else {
		p.report(p.call.files.SendTo(p.to, path))
	}
}
