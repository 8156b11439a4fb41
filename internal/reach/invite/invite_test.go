package invite

import (
	"net/netip"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

func sample() Invite {
	inv := New([]netip.AddrPort{netip.MustParseAddrPort("192.0.2.7:7700"), netip.MustParseAddrPort("[2001:db8::1]:7700")})
	copy(inv.Secret[:], "0123456789abcdef")
	return inv
}

func TestAnInviteSurvivesPasting(t *testing.T) {
	word := sample().String()
	if !regexp.MustCompile(`^isc://[a-z0-9.:+/]+$`).MatchString(word) {
		t.Errorf("%s needs quoting", word)
	}
	for _, pasted := range []string{
		word, ` "` + word + `" `, "“" + word + "”.", "<" + word + ">", "`" + word + "`",
		word[:30] + "\r\n  " + word[30:], "\ufeff" + word + "\u00a0", strings.Replace(word, "isc", "Isc", 1),
		"Join my call: " + word, "isc join '" + word + "' --internet", "[" + word + "](" + word + ")", word + ", at five",
		"It starts with isc://, like " + word[:30] + "\n" + word[30:60] + "\n" + word[60:] + " and so on", word[:2] + "\n" + word[2:],
	} {
		if got, err := Parse(pasted); err != nil || !reflect.DeepEqual(got, sample()) {
			t.Errorf("%q: %v, %v", pasted, got, err)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	word := sample().String()
	secret := word[strings.LastIndex(word, "/"):]
	mistakes := map[string]string{
		"hello":                    "not an invite",
		word[:len(word)-1]:         "cut short",
		word + "a":                 "mistyped",
		"isc://192.0.2.7" + secret: "not an address and a port",
		"isc://a:1/" + alphabet.EncodeToString(token(3, sample().Secret)): "newer isc",
	}
	for i := len(word) - 32; i < len(word); i++ {
		if word[i] != 'q' {
			mistakes[word[:i]+"q"+word[i+1:]] = "mistyped"
		}
	}
	for text, want := range mistakes {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample().String())
	f.Fuzz(func(t *testing.T, text string) {
		if inv, err := Parse(text); err == nil {
			if again, err := Parse(inv.String()); err != nil || !reflect.DeepEqual(again, inv) {
				t.Errorf("%q reads as %v, and that as %v, %v", text, inv, again, err)
			}
		}
	})
}

func TestOnlyHere(t *testing.T) {
	here, lan := netip.MustParseAddrPort("127.0.0.1:7700"), netip.MustParseAddrPort("192.0.2.1:7700")
	if !OnlyHere(New([]netip.AddrPort{here}).String()) || OnlyHere(New([]netip.AddrPort{here, lan}).String()) {
		t.Error("an invite is only for here if all its addresses are loopback")
	}
}
