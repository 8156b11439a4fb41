// Package textphone is chat: a TP2 service whose messages arrive reliably and in order.
package textphone

import (
	"errors"

	"isc/internal/safetext"
	"isc/transport"
)

// MaxText is the size of the longest message, in bytes of UTF-8.
const MaxText = 64 << 10

// ErrTooLong means that a message is over MaxText.
var ErrTooLong = errors.New("the message is over 64 KiB; shorten it, or send it in parts")

// kindText starts a chat message. Other first bytes are ignored, so that later versions can add kinds.
const kindText = 1

// Link is what the service sends through.
type Link interface {
	// SendMessage delivers reliably and in order.
	SendMessage(to transport.Participant, message []byte) error
}

// Config sets up a Service.
type Config struct {
	// Text gets each message from another participant, made safe to print.
	Text func(from transport.Participant, text string)
}

// A Service is one participant's text phone. It is safe for concurrent use.
type Service struct {
	link   Link
	config Config
}

// New returns a service that sends through link.
func New(link Link, config Config) *Service { return &Service{link: link, config: config} }

// Say sends a message to everyone.
func (s *Service) Say(text string) error {
	if len(text) > MaxText {
		return ErrTooLong
	}
	return s.link.SendMessage(transport.Everyone, append([]byte{kindText}, text...))
}

// Receive takes what another participant's service sent.
func (s *Service) Receive(from transport.Participant, message []byte) {
	if len(message) > 1 && len(message) <= 1+MaxText && message[0] == kindText && s.config.Text != nil {
		s.config.Text(from, safetext.Text(string(message[1:])))
	}
}
