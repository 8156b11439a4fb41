package ui

import (
	"image"
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"
)

// A ruler measures and cuts text the way that the terminal lays it out.
type ruler struct{ method ansi.Method }

func (r ruler) width(s string) int { return r.method.StringWidth(s) }

func (r ruler) truncate(s string, width int) string {
	switch {
	case width <= 0:
		return ""
	case r.width(s) <= width:
		return s
	}
	// Truncate measures by grapheme, whatever the method, to see if there is
	// anything to do. The spaces make sure that it thinks so.
	return r.method.Truncate(s+spaces(width+1), width, "…")
}

// wrap does not break at hyphens, which would split the names of flags.
func (r ruler) wrap(s string, width int) []string {
	const nonBreakingHyphen = "\u2011"
	s = r.method.Wrap(strings.ReplaceAll(s, "-", nonBreakingHyphen), max(width, 2), "")
	return strings.Split(strings.ReplaceAll(s, nonBreakingHyphen, "-"), "\n")
}

// pad makes s exactly width cells wide.
func (r ruler) pad(s string, width int) string {
	used := r.width(s)
	if used > width {
		s = r.truncate(s, width)
		used = r.width(s)
	}
	return s + spaces(width-used)
}

func (r ruler) centre(s string, width int) string { return spaces((width-r.width(s))/2) + s }

// fit makes lines a block of exactly the given size.
func (r ruler) fit(lines []string, size image.Point) []string {
	block := make([]string, size.Y)
	copy(block, lines)
	for i, line := range block {
		block[i] = r.pad(line, size.X)
	}
	return block
}

// overlay writes block over lines, with its top left corner at the given cell.
func (r ruler) overlay(lines, block []string, at image.Point) {
	for i, piece := range block {
		if y := at.Y + i; y >= 0 && y < len(lines) {
			left := r.pad(r.method.Truncate(lines[y], at.X, ""), at.X)
			lines[y] = left + piece + r.method.TruncateLeft(lines[y], at.X+r.width(piece), "")
		}
	}
}

// printable makes text harmless and of a certain width, keeping line breaks.
// Terminals that do not measure by grapheme disagree on the width of emoji
// sequences, so there a sequence is shown as its plain parts.
func (r ruler) printable(s string) string {
	var base rune
	return strings.Map(func(c rune) rune {
		switch {
		case c == '\t':
			c = ' '
		case c != '\n' && unicode.IsControl(c):
			c = unicode.ReplacementChar
		case unicode.Is(unicode.Bidi_Control, c), r.method != ansi.GraphemeWidth && extendsEmoji(base, c):
			return -1
		}
		base = c
		return c
	}, s)
}

// oneLine is printable for names and other text that must not break.
func (r ruler) oneLine(s string) string { return strings.ReplaceAll(r.printable(s), "\n", " ") }

func extendsEmoji(base, c rune) bool {
	const joiner, emojiStyle, keycap, firstSkinTone, lastSkinTone = 0x200d, 0xfe0f, 0x20e3, 0x1f3fb, 0x1f3ff
	return c == emojiStyle || c == keycap ||
		unicode.IsSymbol(base) && (c == joiner || c >= firstSkinTone && c <= lastSkinTone)
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// centredNote wraps text, dims it and centres each line.
func (s *shared) centredNote(text string, width int) []string {
	lines := s.wrap(text, width)
	for i, line := range lines {
		lines[i] = s.centre(s.theme.Dim.Render(line), width)
	}
	return lines
}
