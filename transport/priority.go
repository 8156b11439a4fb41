package transport

import (
	"fmt"
	"maps"
	"slices"

	"isc/transport/internal/schedule"
)

// Priority is the transmission priority of a media. Lower values go first.
// Whatever the media, the packets given to [Link.Send] go with TP1.
type Priority uint8

// The priorities.
const (
	TP1 Priority = iota + 1 // packets, like voice; the media's messages go with TP2
	TP2                     // messages, like text
	TP3                     // messages and batches in bulk, like files
	TP4                     // batches with parity and deadlines, like video
)

// paced returns the scheduler's priority for a media's messages and batches.
func (p Priority) paced() schedule.Priority { return schedule.Priority(max(p, TP2) - TP1) }

// A laneConfig describes one media. The zero value is a media that is not open.
type laneConfig struct {
	priority Priority
	window   int // of RIPX, in bytes
}

var builtinLanes = []laneConfig{
	Control:    {priority: TP2},
	Voice:      {priority: TP1},
	Whiteboard: {priority: TP2},
	Text:       {priority: TP2},
	Image:      {TP3, 4 << 20},
	Files:      {TP3, 12 << 20},
	Video:      {TP4, 2 << 20},
}

// laneConfigs returns a table, indexed by media, that ends at the highest one open.
func laneConfigs(priorities map[Media]Priority) ([]laneConfig, error) {
	windows := map[Priority]int{TP3: builtinLanes[Image].window, TP4: builtinLanes[Video].window}
	lanes := slices.Clone(builtinLanes)
	for _, media := range slices.Sorted(maps.Keys(priorities)) {
		switch priority := priorities[media]; {
		case media >= mediaCount:
			return nil, fmt.Errorf("cannot open media %d: use a number from %d to %d", media, len(builtinLanes), mediaCount-1)
		case priority < TP1 || priority > TP4:
			return nil, fmt.Errorf("media %d has the unknown priority %d: use TP1 to TP4", media, priority)
		case media > Video:
			lanes = append(lanes, make([]laneConfig, int(media)+1-len(lanes))...)
			lanes[media] = laneConfig{priority, windows[priority]}
		case priority != lanes[media].priority:
			return nil, fmt.Errorf("media %d is built in and cannot have TP%d: state TP%d or leave it out", media, priority, lanes[media].priority)
		}
	}
	return lanes, nil
}

// isOpen and checkRoute need no lock, since a flow's lanes keep their configuration.
func (f *flow) isOpen(media Media) bool {
	return int(media) < len(f.lanes) && f.lanes[media].priority != 0
}

// checkRoute refuses what a frame's 4-bit fields would turn into another route.
func (f *flow) checkRoute(route Route) error {
	if !f.isOpen(route.Media) {
		return fmt.Errorf("media %d is not open: list it in Config.Priorities, which takes up to %d", route.Media, mediaCount-1)
	}
	if p := max(route.From, route.To); p > Everyone {
		return fmt.Errorf("there is no participant %d: use a number from 0 to %d", p, Everyone)
	}
	return nil
}
