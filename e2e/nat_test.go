//go:build linux

package e2e

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"isc/internal/client"
	"isc/internal/netns"
)

func (w *internet) run(n *netns.Namespace, args ...string) *client.Client {
	w.t.Helper()
	c, err := client.Start(n.Command(binary(w.t), args...))
	w.must(err)
	w.t.Cleanup(func() { c.Close() })
	return c
}

func (w *internet) await(c *client.Client, kind string) client.Event {
	w.t.Helper()
	e, err := c.Wait(w.t.Context(), client.Event{Kind: kind})
	w.must(err)
	return e
}

func (w *internet) mentions(text string, parts ...string) {
	w.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			w.t.Errorf("%q does not mention %q", text, part)
		}
	}
}

// converse waits for the guest to be in, and sends a message each way.
func (w *internet) converse(host, guest *client.Client) {
	w.t.Helper()
	start := time.Now()
	w.await(guest, "connected")
	w.t.Log("connected after", time.Since(start))
	w.await(host, "connected")
	for _, pair := range [][2]*client.Client{{host, guest}, {guest, host}} {
		w.must(pair[0].Type("hello"))
		if got := w.await(pair[1], "text").Text; got != "hello" {
			w.t.Errorf("heard %q", got)
		}
	}
}

func TestNATGuestAloneNeedsNoReply(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	host := w.run(w.public(), "host")
	w.converse(host, w.run(w.behind(randomisingNAT), "join", w.await(host, "invite").Invite))
}

func TestNATReplyOpensAPath(t *testing.T) {
	t.Parallel()
	const stun, turn = "--stun=" + stunAddr, "--turn=" + turnAccount
	for name, c := range map[string]struct{ hostNAT, hostFlag, guestNAT, guestFlag string }{
		"one NAT":           {randomisingNAT, stun, "", "--name=flagless"},
		"two preserving":    {preservingNAT, stun, preservingNAT, stun},
		"two relays":        {randomisingNAT, turn, randomisingNAT, turn},
		"the host's relay":  {randomisingNAT, turn, randomisingNAT, stun},
		"the guest's relay": {randomisingNAT, stun, randomisingNAT, turn},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newInternet(t)
			host := w.run(w.behind(c.hostNAT), "host", c.hostFlag)
			invite := w.await(host, "invite").Invite
			if strings.Contains(invite, "horse") {
				t.Errorf("the password is in %s", invite)
			}
			site := w.public()
			if c.guestNAT != "" {
				site = w.behind(c.guestNAT)
			}
			guest := w.run(site, "join", invite, c.guestFlag)
			reply := w.await(guest, "reply").Reply
			t.Log(invite, reply)
			w.must(host.Type(reply))
			w.converse(host, guest)
		})
	}
}

func TestNATEachGuestHasAReply(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	host := w.run(w.behind(preservingNAT), "host", "--turn", turnAccount)
	invite := w.await(host, "invite").Invite
	var guests []*client.Client
	for _, nat := range []string{preservingNAT, randomisingNAT, randomisingNAT} {
		guests = append(guests, w.run(w.behind(nat), "join", invite, "--stun", stunAddr))
	}
	var reply string
	for _, guest := range guests {
		reply = w.await(guest, "reply").Reply
		w.must(host.Type("here it is: " + reply + " thanks"))
	}
	for _, guest := range guests {
		w.await(guest, "connected")
		w.await(host, "connected")
	}
	w.must(host.Type(reply[:len(reply)-3]))
	w.mentions(w.await(host, "error").Message, "cut short")
	w.must(host.Type("welcome"))
	for _, guest := range guests {
		if got := w.await(guest, "text").Text; got != "welcome" {
			t.Errorf("the first message is %q", got)
		}
	}
}

func TestNATIsNamedWhenThereIsNoPath(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	host := w.run(w.behind(randomisingNAT), "host", "--stun", stunAddr, "--stun", otherSTUN)
	invite := w.await(host, "invite").Invite
	reply := w.await(w.run(w.behind(randomisingNAT), "join", invite, "--stun", stunAddr), "reply")
	w.must(host.Type(reply.Reply))
	for _, text := range []string{reply.Warning, w.await(host, "error").Message} {
		w.mentions(text, "the host is behind a port-randomising", "the guest is behind a NAT that changes ports", "--turn")
	}
}

func TestNATWithoutFlagsFailsWithAHint(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	invite := w.await(w.run(w.behind(preservingNAT), "host"), "invite").Invite
	w.mentions(w.await(w.run(w.behind(preservingNAT), "join", invite), "error").Message, "no answer", "--internet")
}

func TestNATWrongPasswordIsNamed(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	message := w.await(w.run(w.behind(preservingNAT), "host", "--turn", "ada:wrong-horse@"+stunAddr), "error").Message
	w.mentions(message, "check the user name and password")
	if strings.Contains(message, "horse") {
		t.Errorf("the password is in %q", message)
	}
}

func TestNATFilesCrossARelay(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	dir, data := t.TempDir(), make([]byte, 4<<20)
	rand.Read(data)
	w.must(os.WriteFile(filepath.Join(dir, "data"), data, 0o600))

	// Not headless: the reply is pasted under the progress bars.
	send := w.behind(randomisingNAT).Command(binary(t), "send", filepath.Join(dir, "data"))
	send.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "ISC_TURN=" + turnAccount}
	input, err := send.StdinPipe()
	w.must(err)
	output, err := send.StdoutPipe()
	w.must(err)
	w.must(send.Start())
	t.Cleanup(func() { _ = send.Process.Kill() })
	words := bufio.NewScanner(output)
	words.Split(bufio.ScanWords)
	for words.Scan() {
		if strings.HasPrefix(words.Text(), "isc://") {
			break
		}
	}

	receiver := w.run(w.behind(randomisingNAT), "receive", words.Text(), "--stun", stunAddr, "--downloads", ".")
	fmt.Fprintln(input, w.await(receiver, "reply").Reply)
	_, err = receiver.Exit(t.Context())
	w.must(err)
	w.must(send.Wait())
	if got, err := os.ReadFile(filepath.Join(receiver.Home, "data")); !bytes.Equal(got, data) {
		t.Errorf("got %d other bytes, %v", len(got), err)
	}
}
