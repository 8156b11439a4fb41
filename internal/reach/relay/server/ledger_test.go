package server

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/reach/relay"
	"isc/internal/reach/relay/turnserver"
)

func TestAnExpiredTicketServesOnlyACallUnderWay(t *testing.T) {
	const expiry = time.Hour
	for name, c := range map[string]struct {
		heldFor, thenAfter time.Duration
		want               error
	}{
		"not expired":          {time.Minute, 50 * time.Minute, nil},
		"ended before":         {expiry - time.Minute, 2 * time.Minute, errExpired},
		"resumed":              {5 * expiry, 11 * time.Minute, nil},
		"ended after":          {5 * expiry, resumeTime + time.Second, errExpired},
		"kept going for a day": {expiry + overtime, time.Second, errExpired},
	} {
		synctest.Test(t, func(t *testing.T) {
			l := newLedger(relay.Secret{}, Limits{Allocations: 1, Connections: 1})
			user := relay.URL{}.Ticket(time.Now().Add(expiry)).User()
			lease := must(l.acquire(user, mailboxes))
			time.Sleep(c.heldFor)
			lease.Release()
			time.Sleep(c.thenAfter)
			if _, err := l.acquire(user, allocations); !errors.Is(err, c.want) {
				t.Errorf("%s: %v", name, err)
			}
		})
	}
}

func TestOneTicketCannotFillTheRelay(t *testing.T) {
	l := newLedger(relay.Secret{}, Limits{Allocations: 1000, Connections: 1000})
	greedy, other := relay.URL{}.Ticket(inAnHour()).User(), relay.URL{}.Ticket(inAnHour()).User()
	for kind := range resources {
		for range perTicket[kind] {
			must(l.acquire(greedy, kind))
		}
		if _, err := l.acquire(greedy, kind); !errors.Is(err, turnserver.ErrQuota) {
			t.Errorf("one more of resource %d: %v", kind, err)
		}
		must(l.acquire(other, kind))
	}
}
