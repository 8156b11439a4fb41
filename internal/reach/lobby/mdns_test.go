package lobby

import (
	"net/netip"
	"testing"
	"time"
)

func FuzzAnswerTo(f *testing.F) {
	p := person("Ada", 1)
	listing, err := zone(p, p.addr.Addr())
	if err != nil {
		f.Fatal(err)
	}
	for _, oneShot := range []bool{false, true} {
		if got, _ := parseAnswer(answerTo(question(), listing, oneShot), p.addr.Addr()); !got.is(p) {
			f.Fatalf("the answer lists %+v", got)
		}
		f.Add(question(), oneShot)
	}
	f.Fuzz(func(t *testing.T, packet []byte, oneShot bool) {
		answer := answerTo(packet, listing, oneShot)
		if len(answer) > 1200 || answerTo(answer, listing, oneShot) != nil {
			t.Errorf("an answer of %d bytes is too long, or would be answered in turn", len(answer))
		}
	})
}

func TestIPv4IsPreferredWhileItAnswers(t *testing.T) {
	l, now := desk(t, "Ada"), time.Now()
	four, six := person("Bob", 1), person("Bob", 1)
	six.addr = netip.MustParseAddrPort("[fe80::1%2]:7701")
	l.sight(four, now)
	l.sight(six, now)
	if got := l.Nearby()[0].addr; got != four.addr {
		t.Errorf("with both answering, Bob is at %v", got)
	}
	l.sight(six, now.Add(2*askEvery))
	if got := l.Nearby()[0].addr; got != six.addr {
		t.Errorf("with IPv4 gone, Bob is at %v", got)
	}
}

func TestOnlyNeighboursAreHeard(t *testing.T) {
	p := person("Ada", 1)
	p.secret[0] = 1
	listing, err := zone(p, p.addr.Addr())
	if err != nil {
		t.Fatal(err)
	}
	for sender, want := range map[string]bool{"192.0.2.9": true, "198.51.100.9": false, "fe80::9%eth7": false} {
		heard := false
		d := discovery{
			found:    func(Person, time.Time) { heard = true },
			attached: []*attachment{{network: network{subnets: []netip.Prefix{netip.MustParsePrefix("192.0.2.1/24")}}}},
		}
		d.note(answerTo(question(), listing, false), netip.MustParseAddr(sender))
		if heard != want {
			t.Errorf("%s: heard is %v", sender, heard)
		}
	}
}
