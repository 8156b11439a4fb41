package ui

import (
	"cmp"
	"fmt"
	"image"
	"slices"
	"strings"
	"time"

	"isc/call"
)

const (
	statsHeight  = 11 // cells, with the frame
	samplePeriod = 500 * time.Millisecond
	maxSamples   = 120
)

// A gauge is one line of the statistics pane: a figure and its history.
type gauge struct {
	label, format string
	least         float64 // The top of the graph is at least this, so that noise looks small.
	read          func(call.Status) float64
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

var gauges = [...]gauge{
	{"voice delay", "%.0f ms", 100, func(s call.Status) float64 { return ms(s.Voice.Delay) }},
	{"round trip", "%.0f ms", 100, func(s call.Status) float64 { return ms(s.Link.RTT) }},
	{"loss", "%.1f%%", 10, func(s call.Status) float64 { return 100 * s.Voice.LossBefore }},
	{"after repair", "%.1f%%", 10, func(s call.Status) float64 { return 100 * s.Voice.LossAfter }},
	{"buffer C_b", "%.0f ms", 100, func(s call.Status) float64 { return ms(s.Voice.Buffer) }},
}

// statsPane shows how the voice fares. It keeps its history while hidden.
type statsPane struct {
	basePane
	width   int
	history [len(gauges)][]float64
	sampled time.Time
}

func (p *statsPane) title() string { return p.theme.Strong.Render("Statistics") }

func (p *statsPane) resize(area image.Rectangle) {
	p.width = area.Dx()
	if len(p.status.Peers) == 0 || time.Since(p.sampled) < samplePeriod {
		return
	}
	p.sampled = time.Now()
	for i, g := range gauges {
		p.history[i] = append(last(p.history[i], maxSamples-1), g.read(p.status))
	}
}

func last[T any](s []T, n int) []T { return s[max(len(s)-max(n, 0), 0):] }

func (p *statsPane) view() (lines []string) {
	const figureWidth = 23
	row := func(label, rest string) { lines = append(lines, " "+p.theme.Dim.Render(p.pad(label, 13))+rest) }
	for i, g := range gauges {
		figure := fmt.Sprintf("%7s ", fmt.Sprintf(g.format, g.read(p.status)))
		row(g.label, figure+p.theme.Self.Render(sparkline(last(p.history[i], p.width-figureWidth), g.least)))
	}
	voice := p.status.Voice
	t := voice.Thresholds
	row("thresholds", fmt.Sprintf("C_bl %.0f  C_bi %.0f  C_bh1 %.0f  C_bh2 %.0f", ms(t.Low), ms(t.Initial), ms(t.High1), ms(t.High2)))
	row("", p.level(voice.Buffer, t.Low, t.Initial, t.High1, t.High2))
	row("blocks", fmt.Sprintf("%d replayed  %d suppressed  %d skipped  %d repaired", voice.Replays, voice.Suppressed, voice.Skipped, voice.Repaired))
	row("sending", fmt.Sprintf("%d kbit/s, %.0f ms blocks, protection: %s", voice.Bitrate/1000, ms(voice.Block), cmp.Or(voice.Protection, "none")))
	return lines
}

// level draws C_b as a bar on a scale marked with the thresholds, lowest first.
func (p *statsPane) level(level time.Duration, marks ...time.Duration) string {
	width := min(p.width-15, 40)
	if width < 8 {
		return ""
	}
	top := max(slices.Max(marks)*5/4, time.Millisecond)
	cell := func(d time.Duration) int { return min(int(time.Duration(width)*d/top), width-1) }
	cells := []rune(strings.Repeat("━", cell(level)) + strings.Repeat("┄", width-cell(level)))
	for _, mark := range marks {
		cells[cell(mark)] = '┃'
	}
	return p.theme.Good.Render(string(cells[:cell(level)])) + p.theme.Dim.Render(string(cells[cell(level):]))
}

func sparkline(values []float64, least float64) string {
	bars := []rune("▁▂▃▄▅▆▇█")
	top := slices.Max(append([]float64{least}, values...))
	line := make([]rune, len(values))
	for i, v := range values {
		line[i] = bars[int(max(v, 0)/top*float64(len(bars)-1)+0.5)]
	}
	return string(line)
}
