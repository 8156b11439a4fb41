package lobby

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"isc/call"
	"isc/internal/reach/identity"
	"isc/internal/reach/mailbox"
)

const (
	// nearbyTime is how long a contact has to turn up nearby, before being rung through a mailbox.
	nearbyTime = 500 * time.Millisecond
	// knockTime is how long a contact's isc has to show that it is watching.
	knockTime = 6 * time.Second
)

// RingsAnywhere reports whether contacts who are not nearby can be rung.
func (l *Lobby) RingsAnywhere() bool { return len(l.mailboxes) > 0 }

// Locate is Find, except that it also returns a contact who is not nearby, if there is a mailbox to ring them through.
func (l *Lobby) Locate(ctx context.Context, name string) (Person, error) {
	keys := l.contactNamed(name)
	if len(keys) == 0 || !l.RingsAnywhere() {
		p, err := l.Find(ctx, name)
		if len(keys) > 0 && (errors.Is(err, errNotNearby) || err != nil && l.Offline()) {
			err = fmt.Errorf("%w. To ring this contact on another network, both of you need --internet or the same --relay", err)
		}
		return p, err
	}
	brief, cancel := context.WithTimeout(ctx, nearbyTime)
	defer cancel()
	_, _ = l.Find(brief, name) // The list tells the outcome, whether or not there is a local network.
	if ctx.Err() != nil {
		return Person{}, ErrCancelled
	}
	p, err := choose(l.Nearby(), name)
	if errors.Is(err, errNotNearby) {
		return keys[0], nil
	}
	return p, err
}

// contactNamed returns a Person for each key of the contact with a name or a handle.
func (l *Lobby) contactNamed(name string) []Person {
	contacts, _ := l.store.Contacts() // A call would report the fault.
	if i := slices.IndexFunc(contacts, func(c identity.Contact) bool { return strings.EqualFold(call.CleanName(c.Name), name) }); i >= 0 {
		return peopleOf(contacts[i])
	}
	for _, c := range contacts {
		for _, p := range peopleOf(c) {
			if strings.EqualFold(p.Handle(), name) {
				return []Person{p}
			}
		}
	}
	return nil
}

// A response is the outcome of one knock. Unless err is set, the contact is there and box is open.
type response struct {
	box  *mailbox.Box
	key  []byte
	here note
	err  error
}

// exchangeRemote rings a contact through a mailbox. It returns the answer, and the key that gave it.
func (l *Lobby) exchangeRemote(ctx context.Context, p Person) (message, []byte, error) {
	found, err := l.knockEverywhere(ctx, p)
	if err != nil {
		return message{}, nil, err
	}
	defer found.box.Close()
	ringing, cancel := context.WithTimeout(ctx, ringTime+knockTime)
	defer cancel()
	id := found.here.ID
	answer, err := request(ringing, found.box, note{Step: stepRing, ID: id, Challenge: found.here.Challenge}, stepAnswer)
	if err != nil {
		parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTime)
		defer cancel()
		_ = sendNote(parting, found.box, note{Step: stepCancel, ID: id}) // Without it, the ring runs out by itself.
		return message{}, nil, fmt.Errorf("%s went away without answering; try again later", p.Name)
	}
	return answer.message, found.key, nil
}

// knockEverywhere tries each of a contact's keys on each server, and returns the first that responds.
func (l *Lobby) knockEverywhere(ctx context.Context, p Person) (response, error) {
	ctx, cancel := context.WithTimeout(ctx, knockTime)
	defer cancel()
	responses := make(chan response)
	var knocking sync.WaitGroup
	var servers []string
	for _, newServer := range l.mailboxes {
		server := newServer()
		servers = append(servers, server.String())
		for _, q := range l.contactNamed(p.Name) {
			knocking.Go(func() { responses <- l.knock(ctx, server, q.Key) })
		}
	}
	go func() {
		knocking.Wait()
		close(responses)
	}()
	var first response
	var failure error
	silent := false
	for r := range responses {
		switch {
		case errors.Is(r.err, errNobodyThere):
			silent = true
		case r.err != nil:
			failure = r.err
		case first.box == nil:
			first = r
			cancel()
		default:
			r.box.Close()
		}
	}
	switch {
	case first.box != nil:
		return first, nil
	case failure != nil && !silent:
		return first, fmt.Errorf("cannot ring %s: %w", p.Name, failure)
	}
	return first, fmt.Errorf("%s is not nearby, and cannot be reached through %s; they need to run 'isc' with the same --relay, --mailbox or --internet as you, "+
		"and to have you as a recent contact; otherwise send them an invite from 'isc host'", p.Name, strings.Join(servers, " or "))
}

var errNobodyThere = errors.New("nobody watches the mailbox")

func (l *Lobby) knock(ctx context.Context, server mailbox.Server, key []byte) response {
	box, err := l.openBox(ctx, server, key, roleCaller)
	if err != nil {
		return response{err: err}
	}
	here, err := request(ctx, box, note{Step: stepKnock, ID: rand.Text()}, stepHere)
	if err != nil {
		box.Close()
		if ctx.Err() != nil {
			err = errNobodyThere
		}
		return response{err: err}
	}
	return response{box: box, key: key, here: here}
}

// request sends a note, and waits for the given step of the same ring.
func request(ctx context.Context, box *mailbox.Box, sent note, step string) (note, error) {
	if err := sendNote(ctx, box, sent); err != nil {
		return note{}, err
	}
	for {
		n, err := receiveNote(ctx, box)
		if err != nil || n.Step == step && n.ID == sent.ID {
			return n, err
		}
	}
}
