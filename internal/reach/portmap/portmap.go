// Package portmap asks the home router to forward a UDP port, by NAT-PMP (RFC 6886) or UPnP.
// It speaks to nobody but the default gateway.
//
// Each Mapping has one goroutine, which gets the port, renews its lease and gives it back.
package portmap

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"isc/internal/chans"
	"isc/internal/reach/udp"
)

const (
	leaseTime   = 20 * time.Minute // A crash leaves the port open for no longer than this.
	answerTime  = 2 * time.Second  // The router has this long for each request.
	minRenewal  = time.Second      // A router that grants tiny leases is asked no more often.
	renewalWait = 30 * time.Second // A failed renewal is tried again within this.
)

// sharedSpace is what providers use behind their own NAT (RFC 6598).
var sharedSpace = netip.MustParsePrefix("100.64.0.0/10")

// A router forwards ports by one protocol. Each method returns within a few answerTime.
type router interface {
	externalAddr() (netip.Addr, error)
	// forward makes or renews a mapping. The router may grant another port or time than was asked for.
	forward(internal uint16, wanted lease) (lease, error)
	release(internal, external uint16) error
}

type lease struct {
	port uint16
	time time.Duration
}

// A Mapping is a port that the router forwards to this machine.
type Mapping struct {
	external atomic.Pointer[netip.AddrPort]
	changed  chans.Signal
	stop     context.CancelFunc
	done     chan struct{}
	closeErr error // It is set before done is closed.
}

// Map asks the default gateway to forward a UDP port to this machine's port, until Close.
// The context bounds only the asking. A router that stays silent costs two seconds.
func Map(ctx context.Context, port uint16) (*Mapping, error) {
	if port == 0 {
		return nil, errors.New("port 0 cannot be mapped; open the socket first")
	}
	ip := udp.Gateway()
	if !ip.IsValid() {
		return nil, errors.New("there is no IPv4 router to ask for a port")
	}
	return start(ctx, port, func(context.Context) (router, error) { return newPMP(ip), nil },
		func(ctx context.Context) (router, error) { return findUPnP(ctx, ip) })
}

// A finder looks for the router by one protocol.
type finder func(context.Context) (router, error)

func start(ctx context.Context, port uint16, finders ...finder) (*Mapping, error) {
	life, stop := context.WithCancel(context.WithoutCancel(ctx))
	m := &Mapping{changed: chans.NewSignal(), stop: stop, done: make(chan struct{})}
	outcome := make(chan error, 1)
	go func() {
		defer close(m.done)
		r, granted, err := m.acquire(life, port, finders)
		outcome <- err
		if err == nil {
			m.keep(life, r, port, granted)
			m.closeErr = r.release(port, m.External().Port())
		}
	}()
	var err error
	select {
	case err = <-outcome:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		stop() // A port that is granted after all is given back.
		return nil, err
	}
	return m, nil
}

// External returns where the internet reaches the port. A renewal may change it.
func (m *Mapping) External() netip.AddrPort { return *m.external.Load() }

// Changed yields after a renewal has changed External. It is for one receiver.
func (m *Mapping) Changed() <-chan struct{} { return m.changed }

// Close gives the port back, and waits for the router's answer.
func (m *Mapping) Close() error {
	m.stop()
	<-m.done
	return m.closeErr
}

// acquire looks by every protocol at once, but maps by one at a time: routers keep
// one table for both, so giving back a spare mapping would remove the other too.
func (m *Mapping) acquire(ctx context.Context, port uint16, finders []finder) (router, lease, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type answer struct {
		router router
		ip     netip.Addr
		err    error
	}
	answers := make(chan answer, len(finders))
	for _, find := range finders {
		go func() {
			var a answer
			a.router, a.err = find(ctx)
			if a.err == nil {
				a.ip, a.err = a.router.externalAddr()
			}
			answers <- a
		}()
	}
	var causes []string
	for range finders {
		a := <-answers
		if ctx.Err() != nil {
			return nil, lease{}, ctx.Err()
		}
		if a.err != nil {
			causes = append(causes, a.err.Error())
			continue
		}
		if !public(a.ip) {
			return nil, lease{}, fmt.Errorf("the router's outside address, %s, is not public, so a port on it would not help; use a relay", a.ip)
		}
		granted, err := a.router.forward(port, lease{port, leaseTime})
		if err != nil {
			causes = append(causes, err.Error())
			continue
		}
		m.external.Store(new(netip.AddrPortFrom(a.ip, granted.port)))
		return a.router, granted, nil
	}
	return nil, lease{}, fmt.Errorf("the router gave no port (%s); turn on UPnP in it, or forward UDP port %d by hand", strings.Join(causes, "; "), port)
}

func public(ip netip.Addr) bool {
	return ip.IsGlobalUnicast() && !ip.IsPrivate() && !sharedSpace.Contains(ip)
}

// keep renews the lease halfway through it (RFC 6886, section 3.3), until ctx ends.
func (m *Mapping) keep(ctx context.Context, r router, port uint16, granted lease) {
	wait := granted.time / 2
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(min(max(wait, minRenewal), leaseTime/2)):
		}
		renewed, err := r.forward(port, lease{m.External().Port(), leaseTime})
		if err != nil {
			slog.Warn("the router did not renew the port", "err", err)
			wait = min(granted.time/8, renewalWait)
			continue
		}
		ip, err := r.externalAddr()
		if err != nil || !public(ip) {
			ip = m.External().Addr()
		}
		m.setExternal(netip.AddrPortFrom(ip, renewed.port))
		granted, wait = renewed, renewed.time/2
	}
}

func (m *Mapping) setExternal(addr netip.AddrPort) {
	if old := m.external.Swap(&addr); *old == addr {
		return
	}
	m.changed.Raise()
}
