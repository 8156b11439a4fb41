package turnserver

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"hash/maphash"
	"net/netip"
	"time"

	"github.com/pion/stun/v4"
	"golang.org/x/time/rate"
)

const (
	realm = "isc"

	// A nonce is good in the period in which it was made, and in the next.
	noncePeriod = time.Hour

	// Replies to an address that has not proved itself are limited, since a forged source would aim them at somebody else.
	repliesPerSecond = 50
	replyBurst       = 500
)

// nonce is tied to the client's address, so that a request which passes cannot have had a forged source.
func (s *Server) nonce(c client, at time.Time) string {
	mac := hmac.New(sha256.New, s.nonceKey[:])
	fmt.Fprint(mac, c.addr, at.Truncate(noncePeriod).Unix())
	return fmt.Sprintf("%x", mac.Sum(nil)[:8])
}

// authenticate checks long-term credentials, as in RFC 8489, section 9.2.4. It sets r.user and r.key if they are good.
func (s *Server) authenticate(r *request) stun.ErrorCode {
	if !r.Contains(stun.AttrMessageIntegrity) {
		return stun.CodeUnauthorized
	}
	var user stun.Username
	var nonce stun.Nonce
	if r.Parse(&user, &nonce) != nil {
		return stun.CodeBadRequest
	}
	if nonce.String() != s.nonce(r.client, r.now) && nonce.String() != s.nonce(r.client, r.now.Add(-noncePeriod)) {
		return stun.CodeStaleNonce
	}
	key := stun.NewLongTermIntegrity(user.String(), realm, s.config.Password(user.String()))
	if key.Check(r.Message) != nil {
		return stun.CodeUnauthorized
	}
	r.user, r.key = user.String(), key
	// What follows MESSAGE-INTEGRITY is not covered by it.
	for i, attribute := range r.Attributes {
		if attribute.Type == stun.AttrMessageIntegrity {
			r.Attributes = r.Attributes[:i]
			break
		}
	}
	return success
}

// A replyLimiter hashes addresses into a fixed number of buckets, so that a flood takes no memory.
type replyLimiter struct {
	seed    maphash.Seed
	buckets [4096]*rate.Limiter
}

func newReplyLimiter() *replyLimiter {
	l := &replyLimiter{seed: maphash.MakeSeed()}
	for i := range l.buckets {
		l.buckets[i] = rate.NewLimiter(repliesPerSecond, replyBurst)
	}
	return l
}

func (l *replyLimiter) allow(ip netip.Addr) bool {
	return l.buckets[maphash.Comparable(l.seed, Subscriber(ip))%uint64(len(l.buckets))].Allow()
}

// Subscriber returns the network that quotas count as one: an IPv4 address, or an IPv6 /64.
func Subscriber(ip netip.Addr) netip.Prefix {
	ip = ip.Unmap()
	prefix, _ := ip.Prefix(min(ip.BitLen(), 64)) // The length is always in range.
	return prefix
}
