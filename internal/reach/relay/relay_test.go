package relay

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
)

var (
	sampleSecret = Secret{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}
	sampleExpiry = time.Unix(1800000000, 0)

	// These are the addresses of testdata/v1.words, which has a URL and a ticket on each line.
	sampleAddresses = []Address{
		{Host: "203.0.113.5", Port: 3478, TLSPort: 443, Pin: Pin{0xfb, 0xff, 15: 7}},
		{Host: "2001:db8::5", Port: 3479, TLSPort: 8443, Pin: Pin{1}},
		{Host: "relay.example.org", Port: 3478, TLSPort: 443},
	}
)

func samples(tb testing.TB) (urls, tickets []string) {
	tb.Helper()
	data, err := os.ReadFile("testdata/v1.words")
	if err != nil {
		tb.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		words := strings.Fields(line)
		urls, tickets = append(urls, words[0]), append(tickets, words[1])
	}
	return urls, tickets
}

func TestSamplesStillRead(t *testing.T) {
	urls, tickets := samples(t)
	for i, address := range sampleAddresses {
		u, err := ParseURL(urls[i])
		if err != nil || u != (URL{address, sampleSecret}) || u.Reveal() != urls[i] {
			t.Errorf("URL %d: %#v, %v", i, u, err)
		}
		ticket, err := ParseTicket(tickets[i])
		if err != nil || ticket.Address != address || ticket.String() != tickets[i] {
			t.Errorf("ticket %d: %#v, %v", i, ticket, err)
		}
		password, expiry := sampleSecret.Account(ticket.User())
		if password != ticket.Password() || !expiry.Equal(sampleExpiry) {
			t.Errorf("ticket %d: the relay expects %q until %v", i, password, expiry)
		}
	}
}

func TestADamagedURLIsRefusedAndNotRepeated(t *testing.T) {
	urls, _ := samples(t)
	text := urls[0]
	for i := strings.LastIndexByte(text, '/') + 1; i < len(text); i++ {
		for _, damaged := range []string{text[:i], text[:i] + string(text[i]^1) + text[i+1:]} {
			_, err := ParseURL(damaged)
			if err == nil || strings.Contains(err.Error(), "203.0.113.5") {
				t.Errorf("%s: %v", damaged, err)
			}
		}
	}
}

func TestAURLPrintsWithoutItsSecret(t *testing.T) {
	if got := fmt.Sprint(URL{sampleAddresses[0], sampleSecret}); got != "203.0.113.5" {
		t.Errorf("it prints as %s", got)
	}
}

func FuzzParseURL(f *testing.F) {
	urls, _ := samples(f)
	for _, text := range urls {
		f.Add(text)
	}
	shellSafe := regexp.MustCompile(`^[\w:/.-]+$`)
	f.Fuzz(func(t *testing.T, text string) {
		u, err := ParseURL(text)
		if err != nil {
			return
		}
		again, err := ParseURL(u.Reveal())
		if err != nil || again != u || !shellSafe.MatchString(u.Reveal()) {
			t.Fatalf("%q became %q: %v", text, u.Reveal(), err)
		}
	})
}

func FuzzParseTicket(f *testing.F) {
	_, tickets := samples(f)
	for _, text := range tickets {
		f.Add(text)
	}
	plain := regexp.MustCompile(`^[\w-]+$`)
	f.Fuzz(func(t *testing.T, text string) {
		ticket, err := ParseTicket(text)
		if err != nil {
			return
		}
		again, err := ParseTicket(ticket.String())
		if err != nil || again != ticket || !plain.MatchString(ticket.String()) {
			t.Fatalf("%q became %q: %v", text, ticket, err)
		}
	})
}
