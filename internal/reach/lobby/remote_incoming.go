package lobby

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"sync"
	"time"

	"isc/call"
	"isc/internal/reach/identity"
	"isc/internal/reach/mailbox"
)

const (
	// MaxWatched is how many contacts' keys can ring from afar, the most recently
	// called first. Each takes a connection to each mailbox server.
	MaxWatched = 16
	// reviewEvery is how soon a contact that another isc process saved can ring.
	reviewEvery = 30 * time.Second
	// A mailbox that cannot be opened is tried again, after a wait that doubles between these.
	firstRetry, lastRetry = time.Second, 30 * time.Second
)

// watchContacts keeps a watch on the mailbox of each recent contact, on each server.
func (l *Lobby) watchContacts() {
	watches := map[string]context.CancelFunc{}
	for {
		recent := l.recentContacts()
		for key, stop := range watches {
			if !slices.ContainsFunc(recent, func(p Person) bool { return string(p.Key) == key }) {
				stop()
				delete(watches, key)
			}
		}
		for _, p := range recent {
			if watches[string(p.Key)] == nil {
				watches[string(p.Key)] = l.startWatch(p.Key)
			}
		}
		select {
		case <-l.callEnded:
		case <-time.After(reviewEvery):
		case <-l.ctx.Done():
			return
		}
	}
}

func (l *Lobby) startWatch(key []byte) (stop context.CancelFunc) {
	ctx, stop := context.WithCancel(l.ctx)
	for server := range l.mailboxes {
		l.running.Go(func() { l.watch(ctx, server, key) })
	}
	return stop
}

// recentContacts returns a Person for each key that may ring.
func (l *Lobby) recentContacts() []Person {
	contacts, _ := l.store.Contacts() // A call would report the fault.
	var people []Person
	for _, c := range contacts {
		people = append(people, peopleOf(c)...)
	}
	return people[:min(len(people), MaxWatched)]
}

func peopleOf(c identity.Contact) (people []Person) {
	for _, key := range c.Keys {
		people = append(people, Person{Name: call.CleanName(c.Name), Key: key})
	}
	return people
}

// watch takes one contact's rings on one server, until ctx is done.
func (l *Lobby) watch(ctx context.Context, server int, key []byte) {
	for wait := firstRetry; ; wait = min(2*wait, lastRetry) {
		box, err := l.openBox(ctx, l.mailboxes[server](), key, roleCallee)
		if err == nil {
			began := time.Now()
			l.setMailboxError(server, nil)
			err = l.takeRings(ctx, box, key)
			box.Close()
			if time.Since(began) > lastRetry {
				wait = firstRetry
				continue // Its credentials have probably expired, and new ones will do.
			}
		}
		if ctx.Err() != nil {
			return
		}
		l.setMailboxError(server, fmt.Errorf("contacts may be unable to ring you: %w", err))
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

// takeRings returns when the mailbox fails or ctx is done.
func (l *Lobby) takeRings(ctx context.Context, box *mailbox.Box, key []byte) error {
	var answering sync.WaitGroup
	defer answering.Wait()
	// A contact makes one call at a time, so only the latest knock and ring count.
	var challenged note
	var challengedAt time.Time
	ringing, hangUp := "", func() {}
	defer func() { hangUp() }()
	for {
		n, err := receiveNote(ctx, box)
		if err != nil {
			return err
		}
		switch {
		case n.Step == stepKnock:
			challenged, challengedAt = note{Step: stepHere, ID: n.ID, Challenge: rand.Text()}, time.Now()
			if err := sendNote(ctx, box, challenged); err != nil {
				return err
			}
		case n.Step == stepRing && n.ID == challenged.ID && n.Challenge == challenged.Challenge && time.Since(challengedAt) < knockTime:
			challengedAt = time.Time{}
			hangUp()
			hungUp := make(chan struct{})
			ringing, hangUp = n.ID, sync.OnceFunc(func() { close(hungUp) })
			answering.Go(func() { l.answerRemote(ctx, box, key, n.ID, hungUp) })
		case n.Step == stepCancel && n.ID == ringing:
			hangUp()
		}
	}
}

// answerRemote rings under the name in the contacts, unless the contact was just forgotten.
func (l *Lobby) answerRemote(ctx context.Context, box *mailbox.Box, key []byte, id string, hungUp <-chan struct{}) {
	reply := message{Refused: declined}
	recent := l.recentContacts()
	if i := slices.IndexFunc(recent, func(p Person) bool { return slices.Equal(p.Key, key) }); i >= 0 {
		reply = l.awaitUser(recent[i], hungUp)
	}
	// The box delivers the answer even if this gives up on it, unless the lobby is closing.
	parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTime)
	defer cancel()
	_ = sendNote(parting, box, note{Step: stepAnswer, ID: id, message: reply})
}

// setMailboxError records a server's state, and reports it when it starts to fail.
func (l *Lobby) setMailboxError(server int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil && l.mailboxErrors[server] == nil {
		l.tell(Event{Kind: MailboxFailed, Err: err})
	}
	l.mailboxErrors[server] = err
}

// MailboxError returns why a mailbox server cannot be watched, or nil.
func (l *Lobby) MailboxError() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, err := range l.mailboxErrors {
		if err != nil {
			return err
		}
	}
	return nil
}
