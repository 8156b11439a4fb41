// Package invite writes and reads the word that lets someone into a call:
//
//	isc://ADDRESS:PORT+ADDRESS:PORT/TOKEN
//	isc://ADDRESS:PORT+ADDRESS:PORT/NAT+RELAY:PORT/TOKEN
//	isc://TICKET@ADDRESS:PORT+ADDRESS:PORT/NAT+RELAY:PORT/TOKEN
//
// The second form is that of a host who named a STUN or TURN server. The third,
// which is version 2, is that of a host with an isc relay. Its ticket comes first,
// where version 1 reads far enough to tell its user to update.
// The addresses are plain, so that one can be replaced by a forwarded port or a
// host name. IPv6 has no brackets, which a shell would expand.
package invite

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"isc/internal/reach/nat"
	"isc/transport"
)

const (
	scheme = "isc://"
	// An invite has the lowest version that can hold it.
	plainVersion, ticketVersion = 1, 2
	checkSize                   = 3
	// MaxAddresses bounds the length of an invite, and how many hosts one can aim isc at.
	MaxAddresses = nat.MaxDirect
)

var alphabet = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// An Invite says where a host is and proves that the host gave it out.
type Invite struct {
	Addresses []Address
	NAT       nat.Kind
	Relay     netip.AddrPort // valid if the host has one
	Ticket    string         // for the host's isc relay, if it has one
	Secret    transport.Secret
}

// An Address is an IP address or a host name, and a port.
type Address struct {
	Host string
	Port uint16
}

func (a Address) String() string { return net.JoinHostPort(a.Host, strconv.Itoa(int(a.Port))) }

// New returns an invite to the given addresses with a fresh secret.
func New(addrs []netip.AddrPort) Invite {
	var inv Invite
	rand.Read(inv.Secret[:])
	for _, a := range addrs[:min(len(addrs), MaxAddresses)] {
		inv.Addresses = append(inv.Addresses, Address{a.Addr().String(), a.Port()})
	}
	return inv
}

func (inv Invite) String() string {
	var addrs []string
	for _, a := range inv.Addresses {
		addrs = append(addrs, fmt.Sprintf("%s:%d", a.Host, a.Port))
	}
	word, version := scheme, byte(plainVersion)
	if inv.Ticket != "" {
		word, version = scheme+inv.Ticket+"@", ticketVersion
	}
	word += strings.Join(addrs, "+") + "/"
	switch {
	case inv.Relay.IsValid():
		word += fmt.Sprintf("%s+%s:%d/", inv.NAT, inv.Relay.Addr(), inv.Relay.Port())
	case inv.NAT != nat.Unasked:
		word += inv.NAT.String() + "/"
	}
	return word + alphabet.EncodeToString(token(version, inv.Secret))
}

// token is the version, a check that catches mistyping, and the secret.
func token(version byte, secret transport.Secret) []byte {
	sum := sha256.Sum256(append([]byte{version}, secret[:]...))
	return append(append([]byte{version}, sum[:checkSize]...), secret[:]...)
}

// Parse reads an invite as people paste it: perhaps quoted, wrapped over lines
// or among other words. Its errors never repeat the secret.
func Parse(text string) (Invite, error) {
	inv, err := find(text)
	if err != nil {
		return Invite{}, fmt.Errorf("%w; copy the whole invite again from the host's screen", err)
	}
	return inv, nil
}

var (
	inviteStart = regexp.MustCompile("(?i)" + scheme)
	// An invite ends with its token, whatever punctuation follows.
	inviteEnd = regexp.MustCompile(`(?i)/[a-z2-7]{32}\b`)
)

// find returns the first sound invite in text, or else what is wrong with the first.
func find(text string) (Invite, error) {
	const mostStarts, mostWords = 8, 32
	starts := inviteStart.FindAllStringIndex(text, mostStarts)
	if starts == nil {
		return parse(tidy(text)) // A line may have been wrapped inside the scheme.
	}
	var failure error
	for _, start := range starts {
		words := strings.Fields(text[start[0]:])
		for n := range min(len(words), mostWords) {
			word := tidy(strings.Join(words[:n+1], ""))
			for _, end := range inviteEnd.FindAllStringIndex(word, 2) {
				inv, err := parse(word[:end[1]])
				if err == nil {
					return inv, nil
				}
				failure = cmp.Or(failure, err)
			}
		}
	}
	if failure != nil {
		return Invite{}, failure
	}
	return parse(tidy(text[starts[0][0]:]))
}

func tidy(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, text)
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsPunct(r) || unicode.IsSymbol(r) })
}

func parse(text string) (inv Invite, err error) {
	if HasReply(text) {
		return inv, errors.New("this is a guest's reply, which the host pastes into its running isc")
	}
	if len(text) < len(scheme) || !strings.EqualFold(text[:len(scheme)], scheme) {
		return inv, errors.New("this is not an invite, which starts with " + scheme)
	}
	addrs, encoded, _ := strings.Cut(text[len(scheme):], "/")
	if middle, last, ok := strings.Cut(encoded, "/"); ok {
		if encoded = last; !inv.parseNAT(middle) {
			return inv, errors.New("the part of the invite between its addresses and its secret is mistyped")
		}
	}
	raw, err := alphabet.DecodeString(strings.ToLower(encoded))
	whole := err == nil && len(raw) == 1+checkSize+len(inv.Secret) && len(encoded) == alphabet.EncodedLen(len(raw))
	if !whole || !bytes.Equal(raw, token(raw[0], transport.Secret(raw[1+checkSize:]))) {
		return inv, errors.New("the secret at the end of the invite is mistyped or cut short")
	}
	if raw[0] != plainVersion && raw[0] != ticketVersion {
		return inv, errors.New("the invite is from a newer isc, so update this one first")
	}
	inv.Secret = transport.Secret(raw[1+checkSize:])
	if raw[0] == ticketVersion {
		inv.Ticket, addrs, _ = strings.Cut(addrs, "@")
		if inv.Ticket == "" || addrs == "" {
			return Invite{}, errors.New("the invite has lost the part before its addresses")
		}
	}
	for addr := range strings.SplitSeq(addrs, "+") {
		a, ok := parseAddress(addr)
		if !ok {
			return inv, fmt.Errorf("%q in the invite is not an address and a port", addr)
		}
		inv.Addresses = append(inv.Addresses, a)
	}
	if len(inv.Addresses) > MaxAddresses {
		return inv, fmt.Errorf("the invite has more than %d addresses", MaxAddresses)
	}
	return inv, nil
}

func parseAddress(text string) (Address, bool) {
	colon := strings.LastIndexByte(text, ':')
	port, err := strconv.ParseUint(text[colon+1:], 10, 16)
	host := strings.Trim(text[:max(colon, 0)], "[]")
	return Address{host, uint16(port)}, err == nil && port != 0 && host != ""
}

func (inv *Invite) parseNAT(text string) (ok bool) {
	kind, relay, hasRelay := strings.Cut(strings.ToLower(text), "+")
	if inv.NAT, ok = nat.ParseKind(kind); !ok || !hasRelay {
		return ok
	}
	a, ok := parseAddress(relay)
	ip, err := netip.ParseAddr(a.Host)
	inv.Relay = netip.AddrPortFrom(ip, a.Port)
	return ok && err == nil
}

// OnlyHere reports whether an invite is of no use on another machine.
func OnlyHere(word string) bool {
	inv, err := Parse(word)
	return err == nil && !inv.Relay.IsValid() && inv.Ticket == "" && !slices.ContainsFunc(inv.Addresses, func(a Address) bool {
		ip, err := netip.ParseAddr(a.Host)
		return err != nil || !ip.IsLoopback()
	})
}

// Resolve returns the invite's addresses, looking up any that are names.
func (inv Invite) Resolve(ctx context.Context) ([]netip.AddrPort, error) {
	var addrs []netip.AddrPort
	var failure error
	for _, a := range inv.Addresses {
		if ip, err := netip.ParseAddr(a.Host); err == nil {
			addrs = append(addrs, netip.AddrPortFrom(ip.Unmap(), a.Port))
			continue
		}
		ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", a.Host)
		if err != nil {
			failure = fmt.Errorf("cannot find the host %q; check the address in the invite", a.Host)
		}
		for _, ip := range ips[:min(len(ips), 2)] {
			addrs = append(addrs, netip.AddrPortFrom(ip.Unmap(), a.Port))
		}
	}
	if len(addrs) == 0 {
		return nil, failure
	}
	return addrs, nil
}
