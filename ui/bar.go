package ui

import (
	"strings"

	tea "charm.land/bubbletea/v2"
)

// A barButton is an action as the key bar shows it.
type barButton struct {
	action
	text string
}

// buttons shortens the labels until the bar fits: to their last word without
// padding, and then by leaving out the last actions but Quit.
func (m *model) buttons() []barButton {
	offered := m.offered()
	for short := false; ; short = true {
		row, width := make([]barButton, len(offered)), -1
		for i, a := range offered {
			row[i] = barButton{a, m.buttonText(a, short)}
			width += m.width(row[i].text) + 1
		}
		if width <= m.size.X || len(offered) == 1 {
			return row
		}
		if short {
			offered = append(offered[:len(offered)-2], offered[len(offered)-1])
		}
	}
}

func (m *model) buttonText(a action, short bool) string {
	keyStyle, style, label, margin := m.theme.Key, m.theme.Button, a.label, " "
	if a.on != nil && a.on(m.shared) {
		keyStyle, style, label = m.theme.ButtonOn, m.theme.ButtonOn, a.onLabel
	}
	if short {
		word := label[strings.LastIndexByte(label, ' ')+1:]
		label, margin = strings.ToUpper(word[:1])+word[1:], ""
	}
	return keyStyle.Render(margin+strings.ToUpper(a.keys[0])) + style.Render(" "+label+margin)
}

func (m *model) barView() string {
	var texts []string
	for _, b := range m.buttons() {
		texts = append(texts, b.text)
	}
	return strings.Join(texts, " ")
}

func (m *model) clickBar(column int) tea.Cmd {
	for _, b := range m.buttons() {
		width := m.width(b.text)
		if column >= 0 && column < width {
			return b.run(m)
		}
		column -= width + 1
	}
	return nil
}
