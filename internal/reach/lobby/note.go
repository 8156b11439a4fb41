package lobby

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"time"

	"isc/internal/reach/mailbox"
)

// A note is one step of a ring through a mailbox:
//
//	caller  knock    ID
//	callee  here     ID, Challenge
//	caller  ring     ID, Challenge
//	callee  answer   ID, and an invite or a refusal
//	caller  cancel   ID, at any time
//
// A mailbox hands out old messages, and its server could keep them for years.
// Each side therefore acts only on a note that repeats a random value of its
// own, which needs no clock and no record of past rings.
type note struct {
	Version   int    `json:"v"`
	Step      string `json:"step"`
	ID        string `json:"id"`
	Challenge string `json:"challenge,omitempty"`
	message
}

const noteVersion = 1

const (
	stepKnock  = "knock"
	stepHere   = "here"
	stepRing   = "ring"
	stepAnswer = "answer"
	stepCancel = "cancel"
)

// The roles in a mailbox. Two contacts have one mailbox for each direction.
const (
	roleCaller = "caller"
	roleCallee = "callee"
)

// partingTime bounds the wait for a last note to be stored, when isc may be about to exit.
const partingTime = time.Second

// A Mailbox gives a server on which contacts ring each other. It is called for
// each use, so that it can make credentials that have not expired.
type Mailbox func() mailbox.Server

// openBox opens the mailbox that is shared with the holder of key.
func (l *Lobby) openBox(ctx context.Context, server mailbox.Server, key []byte, role string) (*mailbox.Box, error) {
	secret, err := l.store.SharedSecret(key)
	if err != nil {
		return nil, err
	}
	callee := key
	if role == roleCallee {
		callee = l.self.Key
	}
	return mailbox.OpenAs(ctx, server, secret, "ring "+hex.EncodeToString(callee), role)
}

func sendNote(ctx context.Context, box *mailbox.Box, n note) error {
	n.Version = noteVersion
	data, err := json.Marshal(n)
	if err != nil {
		return err
	}
	return box.Send(ctx, data)
}

// receiveNote skips what this version cannot read.
func receiveNote(ctx context.Context, box *mailbox.Box) (note, error) {
	for {
		data, err := box.Receive(ctx)
		if err != nil {
			return note{}, err
		}
		var n note
		if json.Unmarshal(data, &n) == nil && n.Version == noteVersion {
			return n, nil
		}
	}
}
