package lobby

import (
	"context"
	"encoding/json"

	"isc/transport"
)

// A message is the caller's name, or the one answer to it: a refusal or an invite.
type message struct {
	Name    string `json:"name,omitempty"`
	Refused string `json:"refused,omitempty"`
	Invite  string `json:"invite,omitempty"`
}

// Why a ring came to nothing. Scripts see these too.
const (
	busy       = "busy"
	declined   = "declined"
	unanswered = "unanswered"
	cancelled  = "cancelled"
)

func send(ctx context.Context, link *transport.Link, m message) error {
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return link.SendMessage(ctx, transport.Route{Media: transport.Control}, data)
}

func receive(ctx context.Context, link *transport.Link) (m message, err error) {
	_, data, err := link.ReceiveMessage(ctx, transport.Control)
	if err == nil {
		err = json.Unmarshal(data, &m)
	}
	return m, err
}
