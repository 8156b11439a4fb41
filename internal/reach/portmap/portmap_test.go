package portmap

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A slowRouter takes a second to grant a lease of a minute, and loses its third request.
type slowRouter struct {
	addr            string
	requests, until atomic.Int64
}

func (s *slowRouter) find(context.Context) (router, error) { return s, nil }
func (s *slowRouter) externalAddr() (netip.Addr, error)    { return netip.ParseAddr(s.addr) }
func (s *slowRouter) open() bool                           { return time.Now().Unix() < s.until.Load() }

func (s *slowRouter) forward(_ uint16, wanted lease) (lease, error) {
	time.Sleep(time.Second)
	if s.requests.Add(1) == 3 {
		return lease{}, errors.New("lost")
	}
	s.until.Store(time.Now().Add(time.Minute).Unix())
	return lease{wanted.port, time.Minute}, nil
}

func (s *slowRouter) release(_, _ uint16) error {
	s.until.Store(0)
	return nil
}

func TestTheLeaseNeverLapses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &slowRouter{addr: "203.0.113.5"}
		ctx, cancel := context.WithCancel(t.Context())
		m, err := start(ctx, 7700, r.find)
		cancel()
		check(t, err)
		defer m.Close()
		for second := range 3600 {
			if !r.open() {
				t.Fatalf("the port is shut after %d s", second)
			}
			time.Sleep(time.Second)
		}
	})
}

// A fickleRouter grants whatever outside address it has at the time.
type fickleRouter struct {
	outside atomic.Pointer[netip.AddrPort]
}

func (f *fickleRouter) find(context.Context) (router, error) { return f, nil }
func (f *fickleRouter) externalAddr() (netip.Addr, error)    { return f.outside.Load().Addr(), nil }
func (f *fickleRouter) release(_, _ uint16) error            { return nil }

func (f *fickleRouter) forward(uint16, lease) (lease, error) {
	return lease{f.outside.Load().Port(), time.Minute}, nil
}

func TestARenewalTellsOfANewAddress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &fickleRouter{}
		r.outside.Store(new(netip.MustParseAddrPort("203.0.113.5:7700")))
		m, err := start(t.Context(), 7700, r.find)
		check(t, err)
		defer m.Close()
		for _, step := range []struct {
			outside string
			changes bool
		}{{"203.0.113.5:7700", false}, {"203.0.113.5:4321", true}, {"203.0.113.6:4321", true}, {"203.0.113.6:4321", false}} {
			r.outside.Store(new(netip.MustParseAddrPort(step.outside)))
			changed := false
			select {
			case <-m.Changed():
				changed = true
			case <-time.After(time.Minute + time.Second):
			}
			if changed != step.changes || m.External().String() != step.outside {
				t.Errorf("with the router at %s, the mapping is at %s, and changed is %v", step.outside, m.External(), changed)
			}
		}
	})
}

func TestAPortGrantedTooLateIsGivenBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &slowRouter{addr: "203.0.113.5"}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second/2)
		defer cancel()
		if _, err := start(ctx, 7700, r.find); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		time.Sleep(time.Second)
		if r.requests.Load() != 1 || r.open() {
			t.Errorf("after %d requests, open is %v", r.requests.Load(), r.open())
		}
	})
}

func TestARouterBehindAnotherNATIsNotAsked(t *testing.T) {
	for _, addr := range []string{"192.168.0.2", "10.1.2.3", "100.72.0.1", "169.254.0.1", "0.0.0.0"} {
		r := &slowRouter{addr: addr}
		if _, err := start(t.Context(), 7700, r.find); err == nil || !strings.Contains(err.Error(), "not public") || r.requests.Load() != 0 {
			t.Errorf("%s: %v, after %d requests", addr, err, r.requests.Load())
		}
	}
}

func TestOnlyTheGatewayIsFetchedFrom(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("another machine was asked") }))
	defer other.Close()
	client := http.Client{Transport: onlyTo{netip.MustParseAddr("127.0.0.2")}}
	if answer, err := client.Get(other.URL); err == nil {
		answer.Body.Close()
		t.Error("no error")
	}
}
