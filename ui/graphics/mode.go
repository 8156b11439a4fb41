// Package graphics turns pictures into terminal output at video rate.
//
// A [Canvas] stands for the terminal's screen. Pictures are drawn into
// rectangles of it, and it yields the escape sequences for what changed: real
// pixels by the kitty, sixel or iTerm2 protocol, or a mosaic of characters.
// Cells that were not drawn are never touched, so pictures can share the
// screen with text from another renderer.
package graphics

import (
	"fmt"
	"slices"
	"strings"
)

// Mode is a way of showing pictures.
type Mode uint8

// The modes.
const (
	Auto   Mode = iota // the best that the terminal can do
	Blocks             // block characters in two colours a cell
	ASCII              // characters of varying density, without colour
	Kitty              // the kitty graphics protocol
	Sixel              // DEC sixel graphics
	ITerm              // iTerm2's inline images
)

var modeNames = []string{Auto: "auto", Blocks: "blocks", ASCII: "ascii", Kitty: "kitty", Sixel: "sixel", ITerm: "iterm"}

// ParseMode reads "auto", "blocks", "ascii", "kitty", "sixel" or "iterm".
func ParseMode(name string) (Mode, error) {
	i := slices.Index(modeNames, strings.ToLower(name))
	if i < 0 {
		return Auto, fmt.Errorf("there is no graphics mode %q; choose from %s", name, strings.Join(modeNames, ", "))
	}
	return Mode(i), nil
}

// String returns the name that ParseMode reads.
func (m Mode) String() string {
	if int(m) >= len(modeNames) {
		return "unknown"
	}
	return modeNames[m]
}

// Exact reports whether the mode shows a picture pixel for pixel.
func (m Mode) Exact() bool { return m == Kitty || m == Sixel || m == ITerm }
