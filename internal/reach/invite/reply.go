package invite

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"isc/internal/reach/nat"
	"isc/transport"
)

const (
	replyScheme = "isc-reply:"
	nonceSize   = 4
	tagSize     = 8
	relayed     = 0x80 // in an address's length byte
)

var replyStart = regexp.MustCompile("(?i)" + replyScheme)

// A Reply tells a host where a guest is, when the invite alone gave no path.
// Its word is base 32 of a nonce, the kind of NAT, each address after its
// length, and a tag that only a holder of the invite can make.
type Reply struct {
	Nonce [nonceSize]byte
	nat.Candidates
}

// NewReply returns a reply that is unlike any other guest's.
func NewReply(own nat.Candidates) Reply {
	r := Reply{Candidates: own}
	rand.Read(r.Nonce[:])
	return r
}

// Word returns the reply to the invite that has the secret.
func (r Reply) Word(secret transport.Secret) string {
	body := append(r.Nonce[:], byte(r.Kind))
	add := func(addr netip.AddrPort, flag byte) {
		raw, _ := netip.AddrPortFrom(addr.Addr().WithZone(""), addr.Port()).MarshalBinary() // never fails
		body = append(append(body, flag|byte(len(raw))), raw...)
	}
	for _, addr := range r.Direct {
		add(addr, 0)
	}
	if r.Relay.IsValid() {
		add(r.Relay, relayed)
	}
	return replyScheme + alphabet.EncodeToString(append(body, derive(secret, "reply", body)[:tagSize]...))
}

// Logins returns each side's ICE credentials, which so need not be sent.
func (r Reply) Logins(secret transport.Secret) (host, guest nat.Login) {
	login := func(side string) nat.Login {
		word := alphabet.EncodeToString(derive(secret, side, r.Nonce[:]))
		return nat.Login{User: word[:8], Password: word[8:]}
	}
	return login("host"), login("guest")
}

func derive(secret transport.Secret, purpose string, data []byte) []byte {
	mac := hmac.New(sha256.New, secret[:])
	mac.Write(append([]byte("isc nat "+purpose+"\x00"), data...))
	return mac.Sum(nil)
}

// HasReply reports whether text holds a reply, sound or not.
func HasReply(text string) bool { return replyStart.MatchString(text) }

// ParseReply reads a reply as people paste it: perhaps quoted, wrapped over
// lines or among other words.
func ParseReply(text string, secret transport.Secret) (Reply, error) {
	const mostWords = 16
	if at := replyStart.FindStringIndex(text); at != nil {
		words := strings.Fields(text[at[1]:])
		for n := range min(len(words), mostWords) {
			raw, err := alphabet.DecodeString(strings.ToLower(tidy(strings.Join(words[:n+1], ""))))
			if size := len(raw) - tagSize; err == nil && size > nonceSize && hmac.Equal(raw[size:], derive(secret, "reply", raw[:size])[:tagSize]) {
				return decodeReply(raw[:size])
			}
		}
	}
	return Reply{}, errors.New("that reply is mistyped, cut short or for another invite; copy all of it again from the guest's screen")
}

func decodeReply(body []byte) (Reply, error) {
	r := Reply{Nonce: [nonceSize]byte(body), Candidates: nat.Candidates{Kind: nat.Kind(body[nonceSize])}}
	rest := body[nonceSize+1:]
	for len(rest) > 0 && len(r.Direct) <= nat.MaxDirect && !r.Relay.IsValid() {
		var addr netip.AddrPort
		size := int(rest[0] &^ relayed)
		if !slices.Contains([]int{4 + 2, 16 + 2}, size) || size >= len(rest) || addr.UnmarshalBinary(rest[1:1+size]) != nil {
			break
		}
		if rest[0]&relayed != 0 {
			r.Relay = addr
		} else {
			r.Direct = append(r.Direct, addr)
		}
		rest = rest[1+size:]
	}
	if len(rest) > 0 || len(r.Direct) > nat.MaxDirect || !r.Kind.Valid() {
		return Reply{}, errors.New("that reply is from a newer isc; update this one")
	}
	return r, nil
}
