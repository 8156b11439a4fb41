package lobby

import (
	"encoding/json"
	"os"
	"testing"
)

func TestNotesOfVersion1AreRead(t *testing.T) {
	sample, err := os.Open("testdata/v1.ring")
	if err != nil {
		t.Fatal(err)
	}
	defer sample.Close()
	lines := json.NewDecoder(sample)
	for _, want := range []note{
		{Step: stepKnock},
		{Step: stepHere, Challenge: "second"},
		{Step: stepRing, Challenge: "second"},
		{Step: stepAnswer, message: message{Invite: "isc://x"}},
		{Step: stepAnswer, message: message{Refused: busy}},
		{Step: stepCancel},
	} {
		want.Version, want.ID = noteVersion, "first"
		var got note
		if err := lines.Decode(&got); err != nil || got != want {
			t.Errorf("read %+v, %v; want %+v", got, err, want)
		}
	}
}
