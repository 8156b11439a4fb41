package invite

import (
	"net/netip"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"isc/internal/reach/nat"
	"isc/transport"
)

func sampleReply() Reply {
	return Reply{[nonceSize]byte{1, 2, 3, 4}, nat.Candidates{
		Kind:   nat.Randomising,
		Direct: []netip.AddrPort{netip.MustParseAddrPort("192.0.2.7:7700"), netip.MustParseAddrPort("[2001:db8::1]:9")},
		Relay:  netip.MustParseAddrPort("203.0.113.1:50000"),
	}}
}

func TestAnInviteCarriesTheNAT(t *testing.T) {
	for _, relay := range []netip.AddrPort{{}, sampleReply().Relay, netip.MustParseAddrPort("[2001:db8::2]:9")} {
		inv := sample()
		inv.NAT, inv.Relay = nat.Preserving, relay
		word := inv.String()
		if got, err := Parse(word); err != nil || !reflect.DeepEqual(got, inv) || !regexp.MustCompile(`^[a-z0-9.:+/]+$`).MatchString(word) {
			t.Errorf("%s: %v, %v", word, got, err)
		}
	}
}

func TestAReplySurvivesPasting(t *testing.T) {
	secret := sample().Secret
	word := sampleReply().Word(secret)
	for _, pasted := range []string{word, "“" + word + "”.", "try " + word + " now", word[:30] + "\r\n " + word[30:], strings.ToUpper(word)} {
		if got, err := ParseReply(pasted, secret); err != nil || !HasReply(pasted) || !reflect.DeepEqual(got, sampleReply()) {
			t.Errorf("%q: %v, %v", pasted, got, err)
		}
	}
	for _, bad := range []string{replyScheme, word[:len(word)-2], sampleReply().Word(transport.Secret{})} {
		if _, err := ParseReply(bad, secret); err == nil {
			t.Errorf("%q was taken", bad)
		}
	}
}

// FuzzReply signs what it makes, as any holder of the invite can.
func FuzzReply(f *testing.F) {
	secret := sample().Secret
	f.Add([]byte{1, 2, 3, 4, 3, 6, 192, 0, 2, 7, 1, 1, relayed | 6, 192, 0, 2, 8, 1, 1})
	f.Fuzz(func(t *testing.T, body []byte) {
		word := replyScheme + alphabet.EncodeToString(append(body, derive(secret, "reply", body)[:tagSize]...))
		if r, err := ParseReply(word, secret); err == nil && r.Word(secret) != word {
			t.Errorf("%s reads as %v, which is written %s", word, r, r.Word(secret))
		}
	})
}
