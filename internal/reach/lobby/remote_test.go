package lobby

import (
	"context"
	"encoding/json"
	"net/http/httptest"
	"testing"
	"time"

	"isc/internal/reach/identity"
	"isc/internal/reach/mailbox"
)

func startMailbox(t *testing.T) Mailbox {
	handler := mailbox.NewHandler(mailbox.HandlerConfig{})
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	t.Cleanup(handler.Close)
	return func() mailbox.Server { return mailbox.Server{URL: "ws://" + server.Listener.Addr().String()} }
}

// acquaintances returns Ada and Bob, who have each other as contacts.
func acquaintances(t *testing.T, mailboxes ...Mailbox) (ada, bob Config) {
	config := func(name string) Config {
		store, err := identity.Open(t.TempDir())
		must(t, err)
		return Config{Name: name, Store: store, Mailboxes: mailboxes}
	}
	ada, bob = config("Ada"), config("Bob")
	for _, pair := range [][2]Config{{ada, bob}, {bob, ada}} {
		_, err := pair[0].Store.Meet(pair[1].Name, pair[1].Store.Key().PublicKey().Bytes(), time.Now())
		must(t, err)
	}
	return ada, bob
}

func remoteDesk(t *testing.T, config Config) *Lobby {
	conn, addrs, err := loopback()
	must(t, err)
	l, err := newLobby(conn, addrs[0], config)
	must(t, err)
	t.Cleanup(l.Close)
	return l
}

func TestRingThroughAMailbox(t *testing.T) {
	adaConfig, bobConfig := acquaintances(t, startMailbox(t), startMailbox(t))
	bobConfig.Mailboxes = append([]Mailbox{startMailbox(t)}, bobConfig.Mailboxes...)
	ada, bob := remoteDesk(t, adaConfig), remoteDesk(t, bobConfig)
	afar := bob.contactNamed("ADA")[0]

	wait := ring(t.Context(), bob, afar)
	expect(t, ada, Rang, "Bob", "")
	ada.Ringing().Decline()
	fails(t, wait, "Ada declined")

	ctx, cancel := context.WithCancel(t.Context())
	wait = ring(ctx, bob, afar)
	expect(t, ada, Rang, "Bob", "")
	cancel()
	fails(t, wait, "cancelled")
	expect(t, ada, Missed, "Bob", cancelled)

	release := ada.Engage()
	fails(t, ring(t.Context(), bob, afar), "Ada is busy")
	expect(t, ada, Missed, "Bob", busy)
	release()

	wait = ring(t.Context(), bob, afar)
	expect(t, ada, Rang, "Bob", "")
	hosted, err := ada.Ringing().Accept(options(ada))
	must(t, err)
	defer hosted.Close()
	answer, err := wait()
	must(t, err)
	joined, err := answer.Join(t.Context(), options(bob))
	must(t, err)
	joined.Close()

	must(t, ada.store.Forget("Bob"))
	fails(t, ring(t.Context(), bob, afar), "Ada declined")
}

func TestAnOldRingDoesNotRingAgain(t *testing.T) {
	server := startMailbox(t)
	adaConfig, bobConfig := acquaintances(t, server)
	ada, bob := remoteDesk(t, adaConfig), remoteDesk(t, bobConfig)
	wait := ring(t.Context(), bob, bob.contactNamed("Ada")[0])
	expect(t, ada, Rang, "Bob", "")
	ada.Close()
	fails(t, wait, "did not answer")

	// The server replays the knock and the ring to the new lobby, ahead of this knock.
	ada = remoteDesk(t, adaConfig)
	found := bob.knock(t.Context(), server(), ada.self.Key)
	must(t, found.err)
	found.box.Close()
	ada.Close()
	if len(ada.Events()) != 0 {
		t.Errorf("got %+v", <-ada.Events())
	}
}

func TestAnUnlistedContactIsNotRung(t *testing.T) {
	t.Parallel()
	adaConfig, bobConfig := acquaintances(t, startMailbox(t))
	adaConfig.Unlisted = true
	remoteDesk(t, adaConfig)
	bob := remoteDesk(t, bobConfig)
	fails(t, ring(t.Context(), bob, bob.contactNamed("Ada")[0]), "the same --relay")
}

func TestAMailboxThatIsDownIsReported(t *testing.T) {
	gone := httptest.NewServer(nil)
	gone.Close()
	_, config := acquaintances(t, func() mailbox.Server { return mailbox.Server{URL: "ws://" + gone.Listener.Addr().String()} })
	bob := remoteDesk(t, config)
	expect(t, bob, MailboxFailed, "", "")
	if bob.MailboxError() == nil {
		t.Error("the failure is not kept")
	}
	fails(t, ring(t.Context(), bob, bob.contactNamed("Ada")[0]), "cannot reach the mailbox server")
}

func TestNoteSamples(t *testing.T) {
	for sample, want := range map[string]note{
		`{"v":1,"step":"ring","id":"A","challenge":"B"}`:    {Version: noteVersion, Step: stepRing, ID: "A", Challenge: "B"},
		`{"v":1,"step":"answer","id":"A","refused":"busy"}`: {Version: noteVersion, Step: stepAnswer, ID: "A", message: message{Refused: busy}},
	} {
		if got, err := json.Marshal(want); err != nil || string(got) != sample {
			t.Errorf("got %s (%v), want %s", got, err, sample)
		}
	}
}
