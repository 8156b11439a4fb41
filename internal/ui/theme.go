package ui

import "charm.land/lipgloss/v2"

// A theme colours accents only. Text and background stay the terminal's own,
// and no state is told by colour alone.
type theme struct {
	light                       bool
	border, dim, strong         lipgloss.Style
	self, peer, good, warn, bad lipgloss.Style
	key, button, buttonOn       lipgloss.Style
}

// newTheme's dark variant is also used when the terminal does not tell its
// background, so its colours are mid-tones that can be read on white.
func newTheme(light bool) theme {
	pick := lipgloss.LightDark(!light)
	ink := func(onLight, onDark string) lipgloss.Style {
		return lipgloss.NewStyle().Foreground(pick(lipgloss.Color(onLight), lipgloss.Color(onDark)))
	}
	accent := ink("#005fd7", "#5f9fff")
	chip := pick(lipgloss.Color("#e4e4e4"), lipgloss.Color("#303030"))
	return theme{
		light:    light,
		border:   ink("#a8a8a8", "#626262"),
		dim:      ink("#6c6c6c", "#8a8a8a"),
		strong:   lipgloss.NewStyle().Bold(true),
		self:     accent.Bold(true),
		peer:     ink("#8700af", "#d787d7").Bold(true),
		good:     ink("#00875f", "#3fb97f"),
		warn:     ink("#af5f00", "#d7a030"),
		bad:      ink("#d70000", "#ff5f5f"),
		key:      accent.Background(chip).Bold(true),
		button:   ink("#303030", "#d0d0d0").Background(chip),
		buttonOn: ink("#ffffff", "#ffffff").Background(lipgloss.Color("#af0000")).Bold(true),
	}
}
