package mailbox

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestCredentialsOverTLS(t *testing.T) {
	server := httptest.NewTLSServer(ours(t, HandlerConfig{Authorize: func(r *http.Request) bool {
		_, password, _ := r.BasicAuth()
		return password == "horse"
	}}))
	t.Cleanup(server.Close)
	trust := server.Client().Transport.(*http.Transport).TLSClientConfig
	say(t, enter(t, Server{"wss://ada:horse@" + server.Listener.Addr().String(), trust}, ""), "hello")
}

func TestQuotas(t *testing.T) {
	for want, config := range map[string]HandlerConfig{"busy": {MaxClientsPerSource: 1}, "429": {MaxClients: 1}, "full": {MaxMailboxes: 16}} {
		server := serve(t, ours(t, config))
		enter(t, server, "")
		_, err := Open(t.Context(), server, secret, "another")
		mentions(t, err, want)
	}
	b := enter(t, serve(t, ours(t, HandlerConfig{MaxBytes: 1000})), "")
	say(t, b, "fits")
	mentions(t, b.Send(t.Context(), make([]byte, 1000)), "full")
}

// visitor is a client with no socket, in mailbox "m".
func visitor(t *testing.T, s *store, side string) *client {
	t.Helper()
	c := &client{store: s, queue: make(chan *frame, 10*queueDepth), drop: func() { t.Error("dropped") }}
	check(t, c.obey(frame{Type: "bind", AppID: "a", Side: side}))
	check(t, c.obey(frame{Type: "open", Mailbox: "m"}))
	return c
}

func TestAMailboxKeepsItsNewestMessagesUntilItExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStore(HandlerConfig{})
		ada := visitor(t, s, "ada")
		for i := range 300 {
			check(t, ada.obey(frame{Type: "add", Phase: fmt.Sprint(i), Body: strings.Repeat("0", 10*i)}))
		}
		time.Sleep(time.Hour)
		s.leave(ada, false)
		time.Sleep(10 * time.Minute)
		bob := visitor(t, s, "bob")
		time.Sleep(time.Hour)
		if kept := bob.mailbox.messages; len(kept) == 0 || kept[len(kept)-1].Phase != "299" || s.bytes > maxStoredBytes {
			t.Errorf("%d messages take %d bytes", len(kept), s.bytes)
		}
		s.leave(bob, true)
		time.Sleep(12 * time.Minute)
		s.mu.Lock()
		defer s.mu.Unlock()
		if len(s.mailboxes)+len(s.created)+s.bytes != 0 {
			t.Errorf("%d mailboxes and %d bytes are left", len(s.mailboxes), s.bytes)
		}
	})
}

func FuzzCommands(f *testing.F) {
	f.Add("bind open add ping close open add", "x")
	f.Add("add close bind bind open open", "")
	f.Fuzz(func(t *testing.T, commands, text string) {
		s := newStore(HandlerConfig{})
		c := &client{store: s, queue: make(chan *frame, queueDepth), drop: func() {}}
		for command := range strings.FieldsSeq(commands) {
			_ = c.obey(frame{Type: command, AppID: text, Side: text, Mailbox: text, Phase: text, Body: text})
		}
		s.leave(c, false)
		s.close()
		if s.bytes != 0 || len(s.created) != 0 {
			t.Errorf("%d bytes and %d sources are still counted", s.bytes, len(s.created))
		}
	})
}
