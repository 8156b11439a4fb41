package call

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"isc/internal/safetext"
	"isc/transport"
)

// control is a message of the Control media, in JSON. A guest sends Member,
// first and after every change. The host answers likewise with Roster and You,
// or, to turn a guest away or put one out, with Refused.
type control struct {
	Member  *Member               `json:"member,omitempty"`
	Roster  []Member              `json:"roster,omitempty"`
	You     transport.Participant `json:"you,omitempty"`
	Refused string                `json:"refused,omitempty"`
}

func sendControl(ctx context.Context, link *transport.Link, m control) error {
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return link.SendMessage(ctx, transport.Route{Media: transport.Control}, data)
}

func receiveControl(ctx context.Context, link *transport.Link) (m control, err error) {
	_, data, err := link.ReceiveMessage(ctx, transport.Control)
	if err != nil {
		return m, err
	}
	if err := json.Unmarshal(data, &m); err != nil {
		return m, fmt.Errorf("the peer broke the protocol: %w", err)
	}
	return m, nil
}

const maxName = 32 // characters

// CleanName returns a name as others are shown it: safe to print, not too long and not empty.
func CleanName(name string) string {
	return cmp.Or(strings.TrimSpace(safetext.Line(name, maxName)), "someone")
}

func cleanReason(reason string) string { return safetext.Line(reason, 200) }
