package lobby

import (
	"bytes"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"isc/call"
)

func person(name string, key byte) Person {
	return Person{Name: name, Key: bytes.Repeat([]byte{key}, keySize), addr: netip.MustParseAddrPort("192.0.2.1:7701")}
}

func FuzzParseAnswer(f *testing.F) {
	sender := netip.MustParseAddr("192.0.2.9")
	for _, name := range []string{"Ada", `a.b\ "c"=é`, "\x1b[2J", strings.Repeat("😀", 32)} {
		p := person(name, 1)
		records, err := zone(p, p.addr.Addr())
		if err != nil {
			f.Fatal(err)
		}
		answer := dns.Msg{Answer: records.Records(dns.Question{Name: service + "." + domain, Qtype: dns.TypePTR})}
		answer.Response = true
		packet, err := answer.Pack()
		if got, ok := parseAnswer(packet, sender); !ok || !got.is(person(call.CleanName(name), 1)) {
			f.Fatalf("%q came back as %+v (%v)", name, got, err)
		}
		f.Add(packet)
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		if p, ok := parseAnswer(packet, sender); ok && (p.addr.Addr() != sender || strings.ContainsAny(p.Name, "\x1b\r\n")) {
			t.Errorf("accepted %+v", p)
		}
	})
}

func TestNamesakesNeedAHandle(t *testing.T) {
	people := []Person{person("Ada", 1), person("ada", 2), person("Bob", 3)}
	if _, err := choose(people, "Ada"); err == nil || !strings.Contains(err.Error(), people[1].Handle()) {
		t.Errorf("two Adas: %v", err)
	}
	for name, want := range map[string]Person{people[1].Handle(): people[1], "BOB": people[2]} {
		if got, err := choose(people, name); !got.is(want) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestListsAreBoundedAndPeopleExpire(t *testing.T) {
	l, now := desk(t, "Ada"), time.Now()
	for i := range 1000 {
		p := person(fmt.Sprint(i), 1)
		l.sight(p, now)
		l.miss(p, busy)
	}
	if len(l.Nearby()) != maxNearby || len(l.Missed()) != maxMissed || l.Missed()[0].Who.Name != "999" {
		t.Fatalf("%d nearby, %d missed", len(l.Nearby()), len(l.Missed()))
	}
	l.sight(person("7", 1), now.Add(askEvery))
	if l.expire(now.Add(goneAfter + time.Second)); len(l.Nearby()) != 1 {
		t.Errorf("%d are left, want 1", len(l.Nearby()))
	}
}
