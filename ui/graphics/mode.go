// Package graphics turns pictures into terminal output at video rate.
//
// A [Canvas] stands for the terminal's screen. Pictures are drawn into
// rectangles of it, and it yields the escape sequences for the cells that
// changed. Cells that were not drawn are never touched, so pictures can share
// the screen with text from another renderer.
package graphics

import (
	"fmt"
	"slices"
	"strings"
)

// Mode is a way of showing pictures.
type Mode uint8

// The modes. A terminal without colour gets ASCII in every mode.
const (
	Auto   Mode = iota // the best that the terminal can do
	Blocks             // half blocks: two coloured pixels to a cell
	ASCII              // characters of varying density, without colour
)

var modeNames = []string{Auto: "auto", Blocks: "blocks", ASCII: "ascii"}

// ParseMode reads "auto", "blocks" or "ascii".
func ParseMode(name string) (Mode, error) {
	i := slices.Index(modeNames, strings.ToLower(name))
	if i < 0 {
		return Auto, fmt.Errorf("there is no graphics mode %q; choose from %s", name, strings.Join(modeNames, ", "))
	}
	return Mode(i), nil
}
