package ui

import (
	"fmt"
	"image"
	"slices"
	"strings"
)

// The buttons in a pane's top right corner.
const enlargeButton, restoreButton = "[+]", "[-]"

// A tab is a pane's name in the bottom border of the place that it can take.
type tab struct {
	pane   pane
	text   string
	column int // of the screen
}

// tabs shortens the names until they fit: without their keys, then to their first letters.
func (m *model) tabs(place placement) []tab {
	if len(place.tabs) < 2 {
		return nil
	}
	for _, format := range []string{" Alt+%[1]d %[2]s ", " %[2]s ", "%[2]s", "%.3[2]s"} {
		var tabs []tab
		column := place.area.Min.X + 1
		for i, r := range m.regions() {
			if slices.Contains(place.tabs, r.pane) {
				text := m.tabText(r.pane, place, fmt.Sprintf(format, i+1, r.name))
				tabs, column = append(tabs, tab{r.pane, text, column}), column+m.width(text)+1
			}
		}
		if column <= place.area.Max.X {
			return tabs
		}
	}
	return nil
}

func (m *model) tabText(p pane, place placement, label string) string {
	if p == place.pane {
		return m.theme.Self.Reverse(true).Render(label)
	}
	return m.theme.Button.Render(label)
}

func (m *model) canEnlarge(p pane) bool {
	return p != nil && p != m.help && p != m.picker && p != m.cast
}

// framed draws a pane in its border, which is heavy while the pane has the focus.
func (m *model) framed(place placement) []string {
	trim := trim{title: place.pane.title(), heavy: place.pane == m.focus}
	if m.enlarged == place.pane {
		trim.corner = m.theme.Self.Render(restoreButton)
	} else if m.canEnlarge(place.pane) {
		trim.corner = m.theme.Dim.Render(enlargeButton)
	}
	for _, t := range m.tabs(place) {
		trim.tabs = append(trim.tabs, t.text)
	}
	return m.frame(trim, place.pane.view(), place.area.Dx(), place.area.Dy())
}

// A trim is what a border carries.
type trim struct {
	title, corner string
	tabs          []string
	heavy         bool
}

// frame draws a border around lines; the size includes the border.
func (s *shared) frame(t trim, lines []string, width, height int) []string {
	if width < frameSize || height < frameSize {
		return nil
	}
	style, parts, inside := s.theme.Border, strings.Split("╭╮╰╯─│", ""), width-frameSize
	if t.heavy {
		style, parts = s.theme.Self, strings.Split("┏┓┗┛━┃", "")
	}
	rule := func(cells int) string { return style.Render(strings.Repeat(parts[4], max(cells, 0))) }
	if inside < 4*len(enlargeButton) {
		t.corner = ""
	}
	title := s.truncate(t.title, inside-3-s.width(t.corner))
	if title != "" {
		title = rule(1) + " " + title + " "
	}
	framed := make([]string, 0, height)
	framed = append(framed, style.Render(parts[0])+title+rule(inside-s.width(title+t.corner))+t.corner+style.Render(parts[1]))
	side := style.Render(parts[5])
	for _, line := range s.fit(lines, image.Pt(inside, height-frameSize)) {
		framed = append(framed, side+line+side)
	}
	tabs := strings.Join(t.tabs, rule(1))
	return append(framed, style.Render(parts[2])+tabs+rule(inside-s.width(tabs))+style.Render(parts[3]))
}
