// Package mailbox passes small sealed messages between two sides that cannot
// reach each other yet. It has both ends of the part of magic-wormhole's mailbox
// protocol that needs no nameplate: bind, open, add and close.
//
// The server sees each side's address, and when and how much it writes. It
// learns neither the secret nor what the messages say.
package mailbox

import (
	"crypto/tls"
	"encoding/json"
	"errors"
	"net/url"
	"strconv"
)

// Public is the magic-wormhole project's server. It is contacted only when the user says so.
const Public = "ws://relay.magic-wormhole.io:4000/v1"

// MaxMessage is the size of the largest message, in bytes.
const MaxMessage = 8 << 10

const (
	// appID keeps our mailboxes apart from those of other programs. It carries the version of the sealed format.
	appID = "isc/mailbox/v1"
	// maxFrame is room for a sealed message in hexadecimal and the JSON around it, in bytes.
	maxFrame = 2*MaxMessage + 2048
)

var (
	// ErrCrowded means that two other sides have the mailbox.
	ErrCrowded = errors.New("the mailbox is already in use by two others; ask for a new invite")
	// ErrClosed is returned by a Box after Close.
	ErrClosed = errors.New("the mailbox is closed")
)

// A Server says where a mailbox server is.
type Server struct {
	URL string
	TLS *tls.Config // If it is nil, wss:// trusts the system's authorities.
}

// ParseURL reads ws://HOST[:PORT][/PATH], or the same with wss. The path is /v1 unless one is given.
func ParseURL(text string) (Server, error) {
	malformed := errors.New("that is not a mailbox server; write it like ws://example.org:4000/v1")
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "ws" && u.Scheme != "wss" || u.Hostname() == "" {
		return Server{}, malformed
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || port == 0) {
		return Server{}, malformed
	}
	if u.Path == "" {
		u.Path = "/v1"
	}
	return Server{URL: u.String()}, nil
}

// String gives only the host and port, since the rest of the URL may hold credentials.
func (s Server) String() string {
	u, err := url.Parse(s.URL)
	if err != nil {
		return "(a malformed URL)"
	}
	return u.Host
}

// A frame is one JSON message of the protocol, in either direction.
type frame struct {
	Type    string          `json:"type"`
	ID      json.RawMessage `json:"id,omitempty"`
	AppID   string          `json:"appid,omitempty"`
	Side    string          `json:"side,omitempty"`
	Mailbox string          `json:"mailbox,omitempty"`
	Phase   string          `json:"phase,omitempty"`
	Body    string          `json:"body,omitempty"` // in hexadecimal
	Mood    string          `json:"mood,omitempty"`
	Ping    *int64          `json:"ping,omitempty"`
	Pong    *int64          `json:"pong,omitempty"`
	Method  string          `json:"method,omitempty"`
	Stamp   string          `json:"stamp,omitempty"`
	Error   string          `json:"error,omitempty"`
	Welcome *welcome        `json:"welcome,omitempty"`
}

// A welcome is the first thing that a server says.
type welcome struct {
	MOTD        string                     `json:"motd,omitempty"`
	Error       string                     `json:"error,omitempty"`
	Permissions map[string]json.RawMessage `json:"permission-required,omitempty"`
}

// crowded is the protocol's error for a third side.
const crowded = "crowded"
