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

	"isc/internal/testing/client"
)

// converse waits for the guest to be in, and sends a message each way.
func (w *internet) converse(host, guest *client.Client) {
	w.Helper()
	w.await(guest, "connected")
	w.await(host, "connected")
	for _, pair := range [][2]*client.Client{{host, guest}, {guest, host}} {
		w.check(pair[0].Type("hello"))
		if got := w.await(pair[1], "text").Text; got != "hello" {
			w.Errorf("heard %q", got)
		}
	}
}

// watch waits until each client shows moving video.
func (w *internet) watch(clients ...*client.Client) {
	w.Helper()
	for _, c := range clients {
		_, err := c.Until(w.Context(), func(e client.Event) bool { return e.Kind == "stats" && e.FPS >= 5 })
		w.check(err)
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
			relayed := c.hostFlag == turn || c.guestFlag == turn // two such NATs leave no other way
			var devices []string
			if relayed {
				devices = []string{"--mic", w.siren(), "--no-echo-cancel", "--speaker", heard, "--camera", "test", "--video-size", "160x90", "--video-out", os.DevNull}
			}
			host := w.run(w.behind(c.hostNAT), append([]string{"host", c.hostFlag}, devices...)...)
			invite := w.await(host, "invite").Invite
			if strings.Contains(invite, "horse") {
				t.Errorf("the password is in %s", invite)
			}
			site := w.public()
			if c.guestNAT != "" {
				site = w.behind(c.guestNAT)
			}
			guest := w.run(site, append([]string{"join", invite, c.guestFlag}, devices...)...)
			reply := w.await(guest, "reply").Reply
			t.Log(invite, reply)
			w.check(host.Type(reply))
			w.converse(host, guest)
			if relayed {
				w.hear(host, guest)
				w.watch(host, guest)
			}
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
		w.check(host.Type("here it is: " + reply + " thanks"))
	}
	for _, guest := range guests {
		w.await(guest, "connected")
		w.await(host, "connected")
	}
	w.check(host.Type(reply[:len(reply)-3]))
	w.mentions(w.await(host, "error").Message, "cut short")
	w.check(host.Type("welcome"))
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
	w.check(host.Type(reply.Reply))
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
	w.check(os.WriteFile(filepath.Join(dir, "data"), data, 0o600))

	// Not headless: the reply is pasted under the progress bars.
	send := w.behind(randomisingNAT).Command(binary(t), "send", filepath.Join(dir, "data"))
	send.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "ISC_TURN=" + turnAccount}
	input, err := send.StdinPipe()
	w.check(err)
	output, err := send.StdoutPipe()
	w.check(err)
	w.launch(send)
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
	w.check(err)
	w.check(send.Wait())
	if got, err := os.ReadFile(filepath.Join(receiver.Home, "data")); !bytes.Equal(got, data) {
		t.Errorf("got %d other bytes, %v", len(got), err)
	}
}
