package ui

import (
	"strings"

	"isc/call"
)

func (c *chatPane) noteRecording(r call.Recording) {
	switch {
	case r.On && r.Path != "":
		c.add(&entry{text: "Recording to " + tilde(r.Path) + "; /record off stops"})
	case r.On:
		c.add(&entry{kind: danger, text: r.Peer + " is recording"})
	case r.Path == "":
		c.add(&entry{text: r.Peer + " has stopped recording"})
	}
}

// recordingLines names whoever is recording. Nothing hides or dismisses it.
func (m *model) recordingLines() []string {
	var names []string
	for _, peer := range m.status.Peers {
		if peer.Recording {
			names = append(names, m.oneLine(peer.Name))
		}
	}
	if m.status.Self.Recording {
		names = append(names, "you (/record off stops)")
	}
	if names == nil {
		return nil
	}
	return []string{m.theme.ButtonOn.Render(m.pad(" ● REC  Being recorded by "+strings.Join(names, ", "), m.size.X))}
}
