package nat

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pion/stun/v4"
)

const (
	// allocateTime bounds the search for a way to a TURN server.
	allocateTime = 3 * time.Second
	// UDP gets a head start in which it can survive a lost datagram. Later routes follow each other more closely.
	headStart    = 300 * time.Millisecond
	routeStagger = 100 * time.Millisecond
	// maxUser is the longest user name, in bytes (RFC 8489, section 14.3).
	maxUser = 508
)

// allocate gets a relay over the first of the account's routes that works. It
// starts them in turn, without waiting for the earlier ones to fail.
func allocate(ctx context.Context, local []netip.AddrPort, account *TURN, tunneler Tunneler) (*relay, error) {
	if len(account.user) > maxUser {
		return nil, fmt.Errorf("the user name for the TURN server %s is over %d bytes; check it", account, maxUser)
	}
	ctx, cancel := context.WithTimeout(ctx, allocateTime)
	defer cancel()
	server, err := account.resolve(ctx)
	if err != nil {
		return nil, err
	}
	var from netip.Addr
	if len(local) == 1 && local[0].Addr().Is4() == server.Addr().Is4() {
		from = local[0].Addr() // The user may have confined isc to it.
	}

	type attempt struct {
		relay *relay
		err   error
	}
	routes, results := account.routes(), make(chan attempt)
	next := time.NewTimer(0)
	defer next.Stop()
	var winner *relay
	var failures []error
	for started, ended := 0, 0; ended < started || started < len(routes) && ctx.Err() == nil; {
		select {
		case <-next.C:
			if started == len(routes) || ctx.Err() != nil {
				continue
			}
			way := routes[started]
			started++
			go func() {
				w, err := dialWire(ctx, from, netip.AddrPortFrom(server.Addr(), way.port), way.transport, account)
				if err != nil {
					results <- attempt{nil, err}
					return
				}
				r, err := requestRelay(ctx, w, server.Addr().Is6(), account, tunneler)
				results <- attempt{r, err}
			}()
			next.Reset(way.stagger())
		case result := <-results:
			ended++
			switch {
			case result.err != nil:
				failures = append(failures, result.err)
				next.Reset(0)
				if _, refused := errors.AsType[*turnError](result.err); refused {
					cancel() // The server would say the same on any route.
				}
			case winner == nil:
				winner = result.relay
				cancel()
			default:
				result.relay.close()
			}
		}
	}
	if winner == nil {
		return nil, explainAllocation(account, errors.Join(failures...))
	}
	return winner, nil
}

// stagger is how long a route is left to itself.
func (r route) stagger() time.Duration {
	if r.transport == viaUDP {
		return headStart
	}
	return routeStagger
}

// explainAllocation picks the most telling of the routes' failures.
func explainAllocation(account *TURN, failures error) error {
	if refused, ok := errors.AsType[*turnError](failures); ok {
		remedy := "check the user name and password, which may have expired"
		if refused.code == stun.CodeAllocQuotaReached || refused.code == stun.CodeInsufficientCapacity {
			remedy = "it is full, so try again later or use another"
		}
		return fmt.Errorf("the TURN server %s gave no relay (%w); %s", account, refused, remedy)
	}
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](failures); ok {
		return fmt.Errorf("the TURN server %s has a certificate that cannot be trusted (%w); use the name that is on it", account, untrusted.Err)
	}
	if handshake, ok := errors.AsType[handshakeError](failures); ok && (account.only == viaTLS || account.tlsPort != 0) {
		return fmt.Errorf("cannot start TLS with the TURN server %s (%w); check its address, and that no proxy is in the way", account, handshake.error)
	}
	var tried []string
	for _, way := range account.routes() {
		if !slices.Contains(tried, string(way.transport)) {
			tried = append(tried, string(way.transport))
		}
	}
	return fmt.Errorf("no answer from the TURN server %s by %s; check its address, and that it is running", account, strings.Join(tried, " or "))
}
