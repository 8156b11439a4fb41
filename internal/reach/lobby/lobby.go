// Package lobby finds people on the local network, rings them and is rung.
// Given a mailbox server, it does the same with contacts anywhere.
//
// A lobby has an endpoint of its own, listed by mDNS. A caller links to it and
// gives a name. Only on acceptance does a call exist, and with it any device.
//
// Goroutines: one asks who is there, one reads each mDNS socket, one accepts links, one
// serves each link, one supervises each accepted call, and one watches each
// contact's mailbox. mu guards the lists and the ring,
// and is never held across a wait.
package lobby

import (
	"context"
	"crypto/rand"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"isc/call"
	"isc/internal/chans"
	"isc/internal/reach/identity"
	"isc/internal/reach/udp"
	"isc/transport"
)

const (
	port      = udp.DefaultPort + 1 // tried first, so that a firewall rule can name it
	maxEvents = 256                 // unread; further ones are dropped
	maxMissed = 20                  // the oldest gives way
)

// Kind says what happened.
type Kind int

// The kinds of event.
const (
	Arrived Kind = iota
	Gone
	Rang
	Missed
	MailboxFailed
)

// An Event is something that happened in the lobby.
type Event struct {
	Kind   Kind
	Who    Person
	Reason string    // for Missed
	Time   time.Time // for Missed
	Err    error     // for MailboxFailed
}

// Config describes a lobby.
type Config struct {
	Name      string
	Store     *identity.Store
	Unlisted  bool // see and ring others, without being seen or rung
	NoOffload bool // see transport.Config
	// Mailboxes are where contacts who are not nearby ring and are rung.
	Mailboxes []Mailbox
}

// A Lobby is safe for concurrent use.
type Lobby struct {
	self      Person
	store     *identity.Store
	endpoint  *transport.Endpoint
	discovery *discovery
	events    chan Event
	ctx       context.Context
	stop      context.CancelFunc
	running   sync.WaitGroup

	mailboxes []Mailbox
	callEnded chans.Signal // A call may have added a contact.

	mu      sync.Mutex
	nearby  []Person
	missed  []Event
	ringing *Ring
	engaged int

	mailboxErrors []error // by server; mu guards them too

	offline atomic.Bool
}

// Open starts to look for people and, unless unlisted, to take calls.
func Open(config Config) (*Lobby, error) {
	conn, err := udp.Open(netip.AddrPortFrom(netip.IPv6Unspecified(), port))
	if err != nil {
		if conn, err = udp.Open(netip.AddrPort{}); err != nil {
			return nil, err
		}
	}
	l, err := newLobby(conn, conn.LocalAddr().(*net.UDPAddr).AddrPort(), config)
	if err != nil {
		conn.Close()
		return nil, err
	}
	l.discovery = &discovery{self: l.self, listed: !config.Unlisted, found: l.sight}
	l.running.Go(l.survey)
	return l, nil
}

// newLobby makes the part that rings and is rung.
func newLobby(conn transport.Conn, addr netip.AddrPort, config Config) (*Lobby, error) {
	key := config.Store.Key()
	endpoint, err := transport.NewEndpoint(conn, transport.Config{Identity: key, NoOffload: config.NoOffload})
	if err != nil {
		return nil, err
	}
	l := &Lobby{
		self:  Person{Name: call.CleanName(config.Name), Key: key.PublicKey().Bytes(), addr: addr},
		store: config.Store, endpoint: endpoint, events: make(chan Event, maxEvents),
		mailboxes: config.Mailboxes, mailboxErrors: make([]error, len(config.Mailboxes)), callEnded: chans.NewSignal(),
	}
	rand.Read(l.self.secret[:])
	l.ctx, l.stop = context.WithCancel(context.Background())
	if config.Unlisted {
		return l, nil
	}
	if l.RingsAnywhere() {
		l.running.Go(l.watchContacts)
	}
	listener, err := endpoint.Listen(l.self.secret)
	if err != nil {
		l.Close()
		return nil, err
	}
	l.running.Go(func() {
		for { // the endpoint bounds the links, and so these goroutines
			link, err := listener.Accept(l.ctx)
			if err != nil {
				return
			}
			l.running.Go(func() { l.serve(link) })
		}
	})
	return l, nil
}

// Close withdraws the listing and hangs up on whoever is ringing.
func (l *Lobby) Close() {
	l.stop()
	l.endpoint.Close()
	l.running.Wait()
}

// Events returns the lobby's events, which need not be read.
func (l *Lobby) Events() <-chan Event { return l.events }

func (l *Lobby) tell(e Event) {
	select {
	case l.events <- e:
	default:
	}
}

// Standing compares somebody with the contacts. If those cannot be read, nobody is taken for known.
func (l *Lobby) Standing(p Person) identity.Standing {
	contacts, _ := l.store.Contacts() // a call would report the fault
	return l.store.Judge(contacts, p.Name, p.Key)
}

// Engage has callers told that this side is busy, until release is called.
func (l *Lobby) Engage() (release func()) {
	add := func(n int) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.engaged += n
	}
	add(1)
	if r := l.Ringing(); r != nil {
		r.answer(message{Refused: busy})
	}
	return func() {
		add(-1)
		l.callEnded.Raise()
	}
}

// Missed returns the last missed call of each caller, the newest first.
func (l *Lobby) Missed() []Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.missed)
}

func (l *Lobby) miss(who Person, reason string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	e := Event{Kind: Missed, Who: who, Reason: reason, Time: time.Now()}
	others := slices.DeleteFunc(l.missed, func(old Event) bool { return old.Who.is(who) })
	l.missed = append([]Event{e}, others[:min(len(others), maxMissed-1)]...)
	l.tell(e)
}
