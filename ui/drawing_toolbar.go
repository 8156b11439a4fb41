package ui

import (
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"isc/ui/internal/easel"
)

// A toolbarButton is an action of a drawingPane, for the mouse and for a key.
type toolbarButton struct {
	key, icon, word string // A word, if any, replaces the icon where there is room.
	help            string
	run             func() error
	on              func() bool          // It is nil unless the button is one of a choice.
	face            func(on bool) string // It replaces icon and word, in one cell.
}

// A placedButton is a button in its place.
type placedButton struct {
	*toolbarButton
	text string
	area image.Rectangle
}

// history is the part of both services that takes actions back.
type history interface {
	Undo() error
	Redo() error
}

func (d *drawingPane) toolButton(tool easel.Tool, key, icon, word, help string) toolbarButton {
	return toolbarButton{
		key: key, icon: icon, word: word, help: help,
		run: func() error { d.easel.Tool = tool; return nil },
		on:  func() bool { return d.easel.Tool == tool },
	}
}

func (d *drawingPane) toolButtons() []toolbarButton {
	return []toolbarButton{
		d.toolButton(easel.Pen, "p", "✎", "Pen", "pen"),
		d.toolButton(easel.Line, "l", "╱", "Line", "line"),
		d.toolButton(easel.Arrow, "a", "→", "Arrow", "arrow"),
		d.toolButton(easel.Rect, "r", "□", "Rect", "rectangle"),
		d.toolButton(easel.Ellipse, "o", "○", "Oval", "ellipse"),
		d.toolButton(easel.Text, "t", "T", "Text", "text"),
		d.toolButton(easel.Eraser, "e", "⌫", "Erase", "eraser"),
		d.toolButton(easel.Move, "m", "✥", "Move", "move a shape"),
	}
}

// commonButtons follow the tools. past is asked for at each press.
func (d *drawingPane) commonButtons(past func() history) []toolbarButton {
	var buttons []toolbarButton
	for i, ink := range inks {
		buttons = append(buttons, toolbarButton{
			key: strconv.Itoa(i + 1), help: ink.name,
			run: func() error { d.ink = i; return nil },
			on:  func() bool { return d.ink == i },
			face: func(on bool) string {
				dot := "■"
				if on {
					dot = "◉"
				}
				return easel.Foreground(ink.color, d.theme.Light) + dot + ansi.ResetStyle
			},
		})
	}
	zoom := func(steps int) func() error {
		return func() error { d.port.Zoom(steps, d.cursor); return nil }
	}
	return append(buttons,
		toolbarButton{
			key: "w", help: "next width, and size of text",
			run:  func() error { d.penWidth = (d.penWidth + 1) % len(penWidths); return nil },
			face: func(bool) string { return penWidths[d.penWidth].icon },
		},
		toolbarButton{key: "u", icon: "↶", word: "Undo", help: "undo your last action", run: func() error { return past().Undo() }},
		toolbarButton{key: "y", icon: "↷", word: "Redo", help: "redo", run: func() error { return past().Redo() }},
		toolbarButton{key: "+", icon: "+", help: "zoom in", run: zoom(+1)},
		toolbarButton{key: "-", icon: "−", help: "zoom out", run: zoom(-1)},
		toolbarButton{key: "0", icon: "⊡", word: "Fit", help: "show everything", run: func() error { d.port.Fit(); return nil }},
	)
}

// placeButtons picks the roomiest style that fits, and returns the rows taken.
// Buttons for which even the tightest has no room still have their keys.
func (d *drawingPane) placeButtons() int {
	const canvasRowsEach = 7
	most := min(d.area.Dy()/canvasRowsEach+1, 2, d.area.Dy()/2)
	rows := 0
	for _, style := range []struct {
		words bool
		gap   int
	}{{true, 1}, {false, 1}, {false, 0}} {
		rows = d.flowButtons(style.words, style.gap)
		if rows <= most {
			break
		}
	}
	rows = min(rows, most)
	d.placed = slices.DeleteFunc(d.placed, func(c placedButton) bool { return c.area.Min.Y >= d.area.Min.Y+rows })
	return rows
}

func (d *drawingPane) flowButtons(words bool, gap int) (rows int) {
	d.placed = d.placed[:0]
	at := d.area.Min
	for i := range d.buttons {
		c := placedButton{toolbarButton: &d.buttons[i], text: d.buttons[i].icon}
		if words && c.word != "" {
			c.text = c.word
		}
		width := max(d.width(c.text), 1)
		need := width
		if c.key == "1" && gap > 0 { // Keep the colours together.
			need = len(inks) * (width + gap)
		}
		if at.X+need > d.area.Max.X {
			at = image.Pt(d.area.Min.X, at.Y+1)
		}
		c.area = image.Rect(0, 0, width+gap, 1).Add(at)
		d.placed, at.X = append(d.placed, c), c.area.Max.X
	}
	return at.Y - d.area.Min.Y + 1
}

func (d *drawingPane) buttonRows() []string {
	rows := make([]string, d.canvas.Min.Y-d.area.Min.Y)
	for _, c := range d.placed {
		face, on := c.text, c.on != nil && c.on()
		switch {
		case c.face != nil:
			face = c.face(on)
		case on:
			face = d.theme.Self.Reverse(true).Render(face)
		default:
			if i := strings.Index(strings.ToLower(face), c.key); i >= 0 && face == c.word {
				face = face[:i] + ansi.Style{}.Underline(true).Styled(face[i:i+1]) + face[i+1:]
			}
		}
		row := &rows[c.area.Min.Y-d.area.Min.Y]
		*row += face + spaces(min(c.area.Max.X, d.area.Max.X)-c.area.Min.X-d.width(face))
	}
	return rows
}

func (d *drawingPane) buttonAt(cell image.Point) *toolbarButton {
	if i := slices.IndexFunc(d.placed, func(c placedButton) bool { return cell.In(c.area) }); i >= 0 {
		return d.placed[i].toolbarButton
	}
	return nil
}

func (d *drawingPane) push(b *toolbarButton) {
	if b.face == nil { // A colour or a width applies to what is being drawn.
		d.finish()
	}
	if d.problem == nil {
		d.problem = b.run()
	}
}

// keys lists each key and its meaning.
func (d *drawingPane) keys() [][2]string {
	keys := [][2]string{
		{"Arrows", "move the cursor; with Shift, further"},
		{"Space, Enter", "put the pen down, or lift it"},
		{"Esc", "cancel what is being drawn"},
		{"H J K L", "pan left, down, up, right; so does a right drag"},
		{fmt.Sprint("1 to ", len(inks)), "choose a colour"},
	}
	for _, b := range d.buttons {
		if b.face == nil || b.on == nil {
			keys = append(keys, [2]string{b.key, b.help})
		}
	}
	return keys
}
