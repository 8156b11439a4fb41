package lobby

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"isc/internal/reach/udp"
	"isc/transport"
)

const (
	maxNearby = 128 // further people are not listed until some go
	askEvery  = 3 * time.Second
	goneAfter = 10 * time.Second       // three unanswered questions
	findTime  = 4 * time.Second        // for a name to turn up
	findStep  = 300 * time.Millisecond // for namesakes to answer too; RFC 6762 lets them wait 120 ms
)

// A Person is somebody nearby. A listing only claims its key; a ring proves it.
type Person struct {
	Name string // safe to print
	Key  []byte

	addr   netip.AddrPort
	secret transport.Secret // of their lobby: new with each process, and no secret on the LAN
	heard  time.Time
}

// Handle tells people of one name apart, as in "Ada#3fa9c1". It is too short to prove anything.
func (p Person) Handle() string {
	sum := sha256.Sum256(p.Key)
	return fmt.Sprintf("%s#%x", p.Name, sum[:3])
}

func (p Person) is(q Person) bool { return p.Name == q.Name && bytes.Equal(p.Key, q.Key) }

// Nearby returns the people who are listed, by name.
func (l *Lobby) Nearby() []Person {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.nearby)
}

// Offline reports whether there was lately no network to look on.
func (l *Lobby) Offline() bool { return l.offline.Load() }

// Find looks for the one person with a name or a handle.
func (l *Lobby) Find(ctx context.Context, name string) (Person, error) {
	for end := time.Now().Add(findTime); ; {
		if !l.discovery.ask() {
			return Person{}, errors.New("this machine is on no local network; connect to one, or use an invite from 'isc host'")
		}
		select {
		case <-ctx.Done():
			return Person{}, ErrCancelled
		case <-time.After(findStep):
		}
		p, err := choose(l.Nearby(), name)
		if !errors.Is(err, errNotNearby) || time.Now().After(end) {
			return p, err
		}
	}
}

var errNotNearby = errors.New("nobody nearby is called")

func choose(people []Person, name string) (Person, error) {
	matches := slices.DeleteFunc(slices.Clone(people), func(p Person) bool {
		return !strings.EqualFold(p.Name, name) && !strings.EqualFold(p.Handle(), name)
	})
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return Person{}, fmt.Errorf("%d people nearby are called %q; call one of %s", len(matches), name, handles(matches))
	case len(people) > 0:
		return Person{}, fmt.Errorf("%w %q; choose from %s", errNotNearby, name, handles(people))
	}
	return Person{}, fmt.Errorf("%w %q; ask them to run 'isc' on this network, or send them an invite from 'isc host'", errNotNearby, name)
}

func handles(people []Person) string {
	var all []string
	for _, p := range people {
		all = append(all, fmt.Sprintf("%q at %s", p.Handle(), p.addr.Addr()))
	}
	return strings.Join(all, ", ")
}

// survey asks who is there, and keeps the own listing on the networks as they come and go.
func (l *Lobby) survey() {
	defer l.discovery.close()
	changes := udp.Changes(l.ctx)
	for {
		l.offline.Store(!l.discovery.ask())
		l.expire(time.Now())
		select {
		case <-l.ctx.Done():
			return
		case <-changes:
		case <-time.After(askEvery):
		}
	}
}

// outranks reports whether p's address should be kept although q was heard later. Most
// people answer by both families, and IPv4 is what firewall rules usually name.
func (p Person) outranks(q Person) bool {
	return p.secret == q.secret && p.addr.Addr().Is4() && q.addr.Addr().Is6() && q.heard.Sub(p.heard) < askEvery+time.Second
}

func (l *Lobby) sight(p Person, now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p.heard = now
	if i := slices.IndexFunc(l.nearby, p.is); i >= 0 {
		if !l.nearby[i].outranks(p) {
			l.nearby[i] = p
		}
	} else if len(l.nearby) < maxNearby {
		l.nearby = append(l.nearby, p)
		slices.SortFunc(l.nearby, func(a, b Person) int {
			return cmp.Or(cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), bytes.Compare(a.Key, b.Key))
		})
		l.tell(Event{Kind: Arrived, Who: p})
	}
}

func (l *Lobby) expire(now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.nearby = slices.DeleteFunc(l.nearby, func(p Person) bool {
		gone := now.Sub(p.heard) > goneAfter
		if gone {
			l.tell(Event{Kind: Gone, Who: p})
		}
		return gone
	})
}
