package main

import (
	"time"

	"isc/internal/reach/lobby"
	"isc/internal/reach/mailbox"
	"isc/internal/reach/relay"
)

// ringTicketLife is how long a lobby's ticket for a relay lasts. It allows for a clock that is hours off.
const ringTicketLife = 24 * time.Hour

// ringMailboxes returns every server that the flags allow contacts to be rung through.
func (f *natFlags) ringMailboxes() ([]lobby.Mailbox, error) {
	if err := f.servers().Check(); err != nil {
		return nil, err
	}
	var mailboxes []lobby.Mailbox
	if f.Relay != "" {
		url, err := relay.ParseURL(f.Relay)
		if err != nil {
			return nil, err
		}
		mailboxes = append(mailboxes, func() mailbox.Server { return url.Ticket(time.Now().Add(ringTicketLife)).Mailbox() })
	}
	named := f.Mailbox
	if named == "" && f.Internet {
		named = mailbox.Public
	}
	if named != "" {
		server, err := mailbox.ParseURL(named)
		if err != nil {
			return nil, err
		}
		mailboxes = append(mailboxes, func() mailbox.Server { return server })
	}
	return mailboxes, nil
}
