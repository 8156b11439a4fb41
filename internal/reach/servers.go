package reach

import (
	"fmt"
	"time"

	"isc/internal/reach/mailbox"
	"isc/internal/reach/nat"
	"isc/internal/reach/relay"
)

const (
	// inviteLife is how long an invite's ticket lets guests use the host's relay.
	inviteLife = 24 * time.Hour
	// ownTicketLife is for a ticket that never leaves this process, and so may outlast any call.
	ownTicketLife = 30 * 24 * time.Hour
)

// Servers are those that the user named, as they typed them.
type Servers struct {
	Internet             bool
	STUN                 []string
	TURN, Mailbox, Relay string
}

// Check says what is wrong with them. Its error names the flag, and repeats no secret.
func (s Servers) Check() error {
	_, err := s.parse()
	return err
}

// serverSet is the servers that a node may contact.
type serverSet struct {
	nat.Servers
	mailbox mailbox.Server // Its URL is empty if there is none.
	relay   *relay.URL
}

func (s Servers) parse() (set serverSet, err error) {
	set.Servers, err = nat.ParseServers(s.STUN, s.TURN)
	if err != nil {
		return set, err
	}
	if s.Mailbox != "" {
		set.mailbox, err = mailbox.ParseURL(s.Mailbox)
		if err != nil {
			return set, fmt.Errorf("--mailbox: %w", err)
		}
	}
	if s.Relay != "" {
		url, err := relay.ParseURL(s.Relay)
		if err != nil {
			return set, fmt.Errorf("--relay: %w", err)
		}
		set.relay = &url
		if set.TURN == nil {
			set.TURN = set.ownTicket().TURN()
		}
	}
	if s.Internet {
		set.addPublic()
	}
	return set, nil
}

func (s *serverSet) ownTicket() relay.Ticket { return s.relay.Ticket(time.Now().Add(ownTicketLife)) }

func (s *serverSet) addPublic() {
	s.STUN = append(s.STUN, nat.PublicSTUN)
	if !s.hasMailbox() {
		s.mailbox = mailbox.Server{URL: mailbox.Public}
	}
}

// addTicket takes the relay of an invite. Its mailbox is where the host listens, whatever else was named.
func (s *serverSet) addTicket(ticket relay.Ticket) {
	s.mailbox = ticket.Mailbox()
	if s.TURN == nil {
		s.TURN = ticket.TURN()
	}
}

func (s *serverSet) hasMailbox() bool { return s.mailbox.URL != "" }

func (s *serverSet) isEmpty() bool { return !s.Named() && !s.hasMailbox() }
