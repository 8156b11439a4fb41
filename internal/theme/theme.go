// Package theme has the colours that all of isc's screens share.
package theme

import "charm.land/lipgloss/v2"

// A Theme colours accents only. Text and background stay the terminal's own,
// and no state is told by colour alone.
type Theme struct {
	Light                       bool
	Border, Dim, Strong         lipgloss.Style
	Self, Peer, Good, Warn, Bad lipgloss.Style
	Key, Button, ButtonOn       lipgloss.Style
}

// New returns the theme for a light or a dark background. The dark one is also
// used when the terminal does not tell, so its colours are mid-tones that can be read on white.
func New(light bool) Theme {
	pick := lipgloss.LightDark(!light)
	ink := func(onLight, onDark string) lipgloss.Style {
		return lipgloss.NewStyle().Foreground(pick(lipgloss.Color(onLight), lipgloss.Color(onDark)))
	}
	accent := ink("#005fd7", "#5f9fff")
	chip := pick(lipgloss.Color("#e4e4e4"), lipgloss.Color("#303030"))
	return Theme{
		Light:    light,
		Border:   ink("#a8a8a8", "#626262"),
		Dim:      ink("#6c6c6c", "#8a8a8a"),
		Strong:   lipgloss.NewStyle().Bold(true),
		Self:     accent.Bold(true),
		Peer:     ink("#8700af", "#d787d7").Bold(true),
		Good:     ink("#00875f", "#3fb97f"),
		Warn:     ink("#af5f00", "#d7a030"),
		Bad:      ink("#d70000", "#ff5f5f"),
		Key:      accent.Background(chip).Bold(true),
		Button:   ink("#303030", "#d0d0d0").Background(chip),
		ButtonOn: ink("#ffffff", "#ffffff").Background(lipgloss.Color("#af0000")).Bold(true),
	}
}
