package invite

import (
	_ "embed"
	"reflect"
	"strings"
	"testing"

	"isc/internal/reach/nat"
)

// version1 holds a plain invite, one with a relay, and a reply.
//
//go:embed testdata/v1.invites
var version1 string

func TestTheVersion1SamplesOpen(t *testing.T) {
	words, relayed := strings.Fields(version1), sample()
	relayed.NAT, relayed.Relay = sampleReply().Kind, sampleReply().Relay
	for i, want := range []Invite{sample(), relayed} {
		if got, err := Parse(words[i]); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v, %v", words[i], got, err)
		}
	}
	if got, err := ParseReply(words[2], sample().Secret); err != nil || !reflect.DeepEqual(got, sampleReply()) {
		t.Errorf("%s: %v, %v", words[2], got, err)
	}
}

//go:embed testdata/v2.invite
var version2 string

func TestTheVersion2SampleOpens(t *testing.T) {
	want := sample()
	want.NAT, want.Ticket = nat.Preserving, "A-Ticket_1"
	if got, err := Parse(version2); err != nil || !reflect.DeepEqual(got, want) || got.String() != strings.TrimSpace(version2) {
		t.Errorf("got %v, %v", got, err)
	}
}
