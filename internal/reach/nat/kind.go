package nat

import (
	"fmt"
	"net/netip"
	"slices"
)

// A Kind is how a side's NAT maps its socket, as far as STUN can tell. The
// numbers and the words are in replies and invites.
type Kind uint8

// The kinds of NAT.
const (
	Unasked     Kind = iota // no server was named
	Unanswered              // no server answered
	Open                    // no NAT
	Preserving              // one outside port for all destinations
	Changing                // another port outside, and only one server to compare
	Randomising             // a port for each destination; "symmetric"
	kinds
)

var kindWords = [kinds]string{"unasked", "unanswered", "open", "preserving", "changing", "randomising"}

var kindPhrases = [kinds]string{
	Unasked:     "named no STUN server, so its public address is unknown",
	Unanswered:  "got no answer from its STUN server, so its network may block UDP",
	Open:        "has no NAT",
	Preserving:  "is behind a port-preserving NAT",
	Changing:    "is behind a NAT that changes ports, probably a port-randomising (symmetric) one",
	Randomising: "is behind a port-randomising (symmetric) NAT",
}

func (k Kind) String() string { return kindWords[k] }

// Valid reports whether this release knows the kind.
func (k Kind) Valid() bool { return k < kinds }

// ParseKind is the inverse of String.
func ParseKind(word string) (Kind, bool) {
	i := slices.Index(kindWords[:], word)
	return Kind(max(i, 0)), i >= 0
}

// classify compares what servers saw with the socket's own addresses (RFC 4787, section 4).
func classify(local, mapped []netip.AddrPort) Kind {
	if len(mapped) == 0 {
		return Unanswered
	}
	first := mapped[0]
	mapped = slices.DeleteFunc(slices.Clone(mapped), func(a netip.AddrPort) bool { return a.Addr().Is4() != first.Addr().Is4() })
	switch {
	case slices.Contains(local, first):
		return Open
	case slices.ContainsFunc(mapped, func(a netip.AddrPort) bool { return a != first }):
		return Randomising
	case len(mapped) > 1 || slices.ContainsFunc(local, func(a netip.AddrPort) bool { return a.Port() == first.Port() }):
		return Preserving
	}
	return Changing
}

// Promising reports whether the NATs give no reason to doubt that a path exists.
func Promising(host, guest Candidates) bool {
	switch {
	case host.Kind == Open || guest.Kind == Open:
		return true
	case host.Kind < Open || guest.Kind < Open:
		return false
	}
	return host.Relay.IsValid() || guest.Relay.IsValid() || host.Kind == Preserving && guest.Kind == Preserving
}

// Diagnose says what stands between two sides, and what to do about it.
func Diagnose(host, guest Candidates) string {
	const forward = "forward a UDP port to the host and put it in the invite"
	remedy := "a firewall may be dropping UDP, or the other side has stopped waiting; try again, with a relay (--relay or --turn) if it fails again"
	switch {
	case host.Kind == Unasked || guest.Kind == Unasked:
		remedy = "start again with --internet or --stun on both sides, or " + forward
	case host.Kind == Unanswered || guest.Kind == Unanswered:
		remedy = "check the server's address, or start again with a relay that takes TCP (--relay on the host)"
	case host.Relay.IsValid() || guest.Relay.IsValid():
		remedy = "even the relay carried nothing; check that the other side is still waiting, and that the TURN server's relay ports are open"
	case host.Kind > Preserving || guest.Kind > Preserving:
		remedy = "start again with a relay (--relay on the host, or --turn on either side), or " + forward
	}
	return fmt.Sprintf("the host %s, and the guest %s; %s", kindPhrases[host.Kind], kindPhrases[guest.Kind], remedy)
}
