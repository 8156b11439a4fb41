package call

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/netsim"
)

func TestDraftsShowOnlyWhatWasChosen(t *testing.T) {
	simulate(t, netsim.Conditions{}, func(r *rig) {
		host := r.host(quiet("Host"))
		guest := r.join(host, quiet("Guest"))
		sees := func(after time.Duration, want ...Draft) {
			r.Helper()
			time.Sleep(after)
			if got := host.Status().Chat.Drafts; !slices.Equal(got, want) {
				r.Errorf("the host sees %q, want %q", got, want)
			}
		}
		sees(time.Second)
		guest.Chat().SetDraft("secret")
		sees(time.Second, Draft{From: "Guest"})
		sees(draftLapse)
		r.check(guest.Do("/live on"))
		guest.Chat().SetDraft("hel")
		sees(time.Minute, Draft{"Guest", "hel"})
		guest.Chat().SetDraft("")
		sees(time.Second)
		guest.Chat().SetDraft("hello")
		sees(time.Second, Draft{"Guest", "hello"})
		r.check(guest.Do("/live off"))
		sees(time.Second, Draft{From: "Guest"})
		r.check(guest.Do("hello"))
		sees(time.Second)
		expect(r, guest, Delivered{ID: 1, Copies: 1})
	})
}

func TestTranscriptHasTheWholeChatAndOverwritesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "our chat.txt")
	simulate(t, netsim.Conditions{}, func(r *rig) {
		r.check(os.WriteFile(path, []byte("mine"), 0o600))
		host := r.host(quiet("Host"))
		r.check(host.Do("early"))
		guest := r.join(host, quiet("Guest"))
		expect(r, host, Delivered{ID: 1, Copies: 1})
		r.check(guest.Do("two\nlines"))
		time.Sleep(time.Second)
		r.check(host.Do("/transcript " + path))
		got, err := os.ReadFile(eventsOf[Saved](host)[0].Path)
		r.check(err)
		old, _ := os.ReadFile(path)
		if text := string(got); string(old) != "mine" || !strings.Contains(text, " Host: early\n") || !strings.HasSuffix(text, " Guest: two\n    lines\n") {
			r.Errorf("saved %q beside %q", got, old)
		}
	})
}

func TestTranscriptIsBounded(t *testing.T) {
	var kept transcript
	for range 20 {
		kept.add(time.Time{}, Text{Text: strings.Repeat("x", 1<<20)})
	}
	if text := kept.String(); len(text) > maxTranscript || !strings.HasPrefix(text, "(5 earlier") {
		t.Errorf("kept %d bytes, from %.30q", len(text), text)
	}
}
