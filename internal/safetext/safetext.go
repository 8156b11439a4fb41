// Package safetext makes text from a peer harmless to a terminal.
package safetext

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text keeps line breaks and tabs. Other control characters, direction
// overrides and invalid bytes become visible stand-ins.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' {
			return r
		}
		return tame(r)
	}, strings.ReplaceAll(s, "\r\n", "\n"))
}

// Line is Text for what must stay on one line, cut to at most limit characters.
func Line(s string, limit int) string {
	return strings.Map(func(r rune) rune {
		if limit--; limit < 0 {
			return -1
		}
		return tame(r)
	}, s)
}

func tame(r rune) rune {
	switch {
	case r < ' ':
		return '␀' + r // Unicode's control pictures are in ASCII order
	case r == '\u200e', r == '\u200f', r == '\u061c':
		return r // direction marks act only as a letter of that direction would
	case unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp):
		return utf8.RuneError
	}
	return r
}
