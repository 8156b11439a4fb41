package mailbox

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// A mailbox keeps its newest messages, up to these limits.
const (
	maxStored      = 128
	maxStoredBytes = 128 << 10
)

var errFull = errors.New("the server is full")

// A store is a Handler's mailboxes and quotas. One lock guards it and all its mailboxes.
type store struct {
	limits  HandlerConfig
	serving sync.WaitGroup

	mu        sync.Mutex
	closed    bool
	mailboxes map[mailboxKey]*storedMailbox
	bytes     int
	clients   int
	connected tally
	created   tally
}

type mailboxKey struct{ app, id string }

type storedMailbox struct {
	key      mailboxKey
	creator  netip.Prefix
	sides    map[string]bool // Whether each side that ever came still has the mailbox open.
	clients  map[*client]bool
	messages []frame
	bytes    int
	expiry   *time.Timer // It is nil while there are clients.
}

// A tally counts by source, and keeps no zeros.
type tally map[netip.Prefix]int

func (t tally) subtract(source netip.Prefix) {
	t[source]--
	if t[source] == 0 {
		delete(t, source)
	}
}

func newStore(limits HandlerConfig) *store {
	limits.MaxClients = cmp.Or(limits.MaxClients, 4096)
	limits.MaxClientsPerSource = cmp.Or(limits.MaxClientsPerSource, 256)
	limits.MaxMailboxes = cmp.Or(limits.MaxMailboxes, 16384)
	limits.MaxBytes = cmp.Or(limits.MaxBytes, 64<<20)
	limits.Expiry = cmp.Or(limits.Expiry, 11*time.Minute)
	return &store{limits: limits, mailboxes: map[mailboxKey]*storedMailbox{}, connected: tally{}, created: tally{}}
}

// admit counts a new connection, if there is room. Release undoes it.
func (s *store) admit(source netip.Prefix) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.clients >= s.limits.MaxClients || s.connected[source] >= s.limits.MaxClientsPerSource {
		return false
	}
	s.clients++
	s.connected[source]++
	s.serving.Add(1)
	return true
}

func (s *store) release(source netip.Prefix) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients--
	s.connected.subtract(source)
	s.serving.Done()
}

// open subscribes a client, and sends it what is stored. Unlike in
// magic-wormhole's server, a third side does not lock the first two out.
func (s *store) open(c *client, id string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := mailboxKey{c.app, id}
	m := s.mailboxes[key]
	if m == nil {
		if len(s.mailboxes) >= s.limits.MaxMailboxes || s.created[c.source] >= max(s.limits.MaxMailboxes/16, 1) {
			return errFull
		}
		m = &storedMailbox{key: key, creator: c.source, sides: map[string]bool{}, clients: map[*client]bool{}}
		s.mailboxes[key] = m
		s.created[c.source]++
	}
	if _, known := m.sides[c.side]; !known && len(m.sides) == 2 {
		return errors.New(crowded)
	}
	m.stopExpiry()
	m.sides[c.side], m.clients[c], c.mailbox = true, true, m
	for _, message := range m.messages {
		c.send(message)
	}
	return nil
}

// add stores a message and sends it to every client, its author included.
func (s *store) add(m *storedMailbox, message frame) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	size := storedSize(message)
	for len(m.messages) == maxStored || m.bytes+size > maxStoredBytes && len(m.messages) > 0 {
		s.charge(m, -storedSize(m.messages[0]))
		m.messages = slices.Delete(m.messages, 0, 1)
	}
	if s.bytes+size > s.limits.MaxBytes {
		return errFull
	}
	s.charge(m, size)
	m.messages = append(m.messages, message)
	for c := range m.clients {
		c.send(message)
	}
	return nil
}

// storedSize is about how much memory a message takes, in bytes.
func storedSize(f frame) int { return 256 + len(f.ID) + len(f.Phase) + len(f.Body) }

func (s *store) charge(m *storedMailbox, bytes int) {
	m.bytes += bytes
	s.bytes += bytes
}

// leave unsubscribes a client. A mailbox with no clients is deleted at once if
// every side has closed it, and otherwise when it expires.
func (s *store) leave(c *client, closing bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := c.mailbox
	if m == nil {
		return
	}
	c.mailbox = nil
	delete(m.clients, c)
	if closing {
		m.sides[c.side] = false
	}
	if len(m.clients) > 0 {
		return
	}
	for _, open := range m.sides {
		if open {
			s.expireLater(m)
			return
		}
	}
	s.remove(m)
}

func (s *store) expireLater(m *storedMailbox) {
	var timer *time.Timer
	timer = time.AfterFunc(s.limits.Expiry, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if m.expiry == timer { // Otherwise a client came while this waited for the lock.
			s.remove(m)
		}
	})
	m.expiry = timer
}

func (m *storedMailbox) stopExpiry() {
	if m.expiry != nil {
		m.expiry.Stop()
		m.expiry = nil
	}
}

func (s *store) remove(m *storedMailbox) {
	m.stopExpiry()
	s.bytes -= m.bytes
	s.created.subtract(m.creator)
	delete(s.mailboxes, m.key)
}

// close waits for the clients to leave, and then forgets everything.
func (s *store) close() {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	s.serving.Wait()

	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.mailboxes {
		s.remove(m)
	}
}
