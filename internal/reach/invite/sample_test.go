package invite

import (
	_ "embed"
	"reflect"
	"strings"
	"testing"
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
