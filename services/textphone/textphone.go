// Package textphone is chat: a TP2 service whose messages arrive reliably and in
// order. It also carries receipts, typing marks and live text.
package textphone

import (
	"encoding/binary"
	"errors"
	"math"
	"sync/atomic"
	"unicode/utf8"

	"isc/internal/safetext"
	"isc/transport"
)

// MaxText is the size of the longest message, in bytes of UTF-8.
const MaxText = 64 << 10

// maxDraft is how many bytes of the end of a draft are sent. Each draft stands
// alone, so one who joins in mid-sentence needs no history.
const maxDraft = 512

// ErrTooLong means that a message is over MaxText.
var ErrTooLong = errors.New("the message is over 64 KiB; shorten it, or send it in parts")

// The first byte of a message. Others are ignored, so that later versions can add kinds.
const (
	kindText    = 1 // the text
	kindAsk     = 2 // a 32-bit id for the text just sent
	kindReceipt = 3 // that id, to the asker alone
	kindTyping  = 4 // nothing
	kindDraft   = 5 // the text so far; none withdraws a draft or a typing mark

	idSize = 4
)

// Link is what the service sends through.
type Link interface {
	// SendMessage delivers reliably and in order.
	SendMessage(to transport.Participant, message []byte) error
}

// Config sets up a Service. Any of its functions may be nil.
type Config struct {
	// Text gets each message from another participant, made safe to print.
	Text func(from transport.Participant, text string)
	// Delivered gets each receipt for a message sent with SayTracked.
	Delivered func(by transport.Participant, id uint32)
	// Typing is called when another participant says that they are writing.
	Typing func(from transport.Participant)
	// Draft gets the end of what another participant has written so far, made
	// safe to print. An empty one means that they have stopped.
	Draft func(from transport.Participant, text string)
}

// A Service is one participant's text phone. It is safe for concurrent use.
type Service struct {
	link   Link
	config Config
	owed   [math.MaxUint8 + 1]atomic.Bool // by sender: a text has come since the last receipt
}

// New returns a service that sends through link.
func New(link Link, config Config) *Service { return &Service{link: link, config: config} }

// Say sends a message to everyone.
func (s *Service) Say(text string) error {
	if len(text) > MaxText {
		return ErrTooLong
	}
	return s.sendMessage(kindText, text)
}

// SayTracked is Say, and asks each who gets the message for a receipt that
// bears id. Calls of it must not overlap.
func (s *Service) SayTracked(text string, id uint32) error {
	if err := s.Say(text); err != nil {
		return err
	}
	// The text has gone, so an error here would only have it sent twice.
	_ = s.link.SendMessage(transport.Everyone, binary.BigEndian.AppendUint32([]byte{kindAsk}, id))
	return nil
}

// Typing tells everyone that a message is being written, but not what it says.
func (s *Service) Typing() error { return s.sendMessage(kindTyping, "") }

// Draft shows everyone the end of an unfinished message. An empty one withdraws
// the last, or a typing mark.
func (s *Service) Draft(text string) error {
	start := max(len(text)-maxDraft, 0)
	for start < len(text) && !utf8.RuneStart(text[start]) {
		start++
	}
	return s.sendMessage(kindDraft, text[start:])
}

func (s *Service) sendMessage(kind byte, text string) error {
	return s.link.SendMessage(transport.Everyone, append([]byte{kind}, text...))
}

// Receive takes what another participant's service sent.
func (s *Service) Receive(from transport.Participant, message []byte) {
	if len(message) == 0 {
		return
	}
	switch kind, body := message[0], message[1:]; {
	case kind == kindText && len(body) > 0 && len(body) <= MaxText && s.config.Text != nil:
		s.config.Text(from, safetext.Text(string(body)))
		s.owed[from].Store(true)
	case kind == kindAsk && len(body) == idSize && s.owed[from].Swap(false):
		_ = s.link.SendMessage(from, append([]byte{kindReceipt}, body...)) // The asker may have left.
	case kind == kindReceipt && len(body) == idSize && s.config.Delivered != nil:
		s.config.Delivered(from, binary.BigEndian.Uint32(body))
	case kind == kindTyping && s.config.Typing != nil:
		s.config.Typing(from)
	case kind == kindDraft && len(body) <= maxDraft && s.config.Draft != nil:
		s.config.Draft(from, safetext.Text(string(body)))
	}
}
