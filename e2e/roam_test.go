//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/client"
	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

var cableHost = netip.MustParseAddrPort("10.78.0.1:7700")

// A cableCall is a host and a guest in namespaces joined by a cable. Each hears a siren from the other.
type cableCall struct {
	rig
	hostNet, guestNet *netns.Namespace
	host, guest       *client.Client
	invite            string
}

func newCableCall(t *testing.T) *cableCall {
	c := &cableCall{rig: rig{t}}
	c.hostNet, c.guestNet = c.cable("10.78.0")
	devices := []string{"--mic", c.siren(), "--no-echo-cancel", "--speaker", heard, "--accept-files"}
	c.host = c.run(c.hostNet, append([]string{"host", "--listen", cableHost.String(), "--name", "Host"}, devices...)...)
	c.invite = c.await(c.host, "invite").Invite
	c.guest = c.run(c.guestNet, append([]string{"join", c.invite, "--name", "Guest"}, devices...)...)
	c.await(c.guest, "connected")
	c.hear(c.host, c.guest)
	return c
}

// shape sets the queue on the guest's way out.
func (c *cableCall) shape(args ...string) {
	c.Helper()
	if out, err := c.guestNet.Command("tc", append([]string{"qdisc", "replace", "dev", "lan", "root"}, args...)...).CombinedOutput(); err != nil {
		testenv.Unmet(c.T, fmt.Sprintf("tc cannot shape a link here: %v: %s", err, out))
	}
}

// awaitLabels saves a side's board until it has every label, each of which must then be there once.
func (c *cableCall) awaitLabels(side *client.Client, labels []string) {
	c.Helper()
	var board []byte
	for try := range 50 {
		c.check(side.Type(fmt.Sprintf("/board save %d.svg", try)))
		path := c.await(side, "saved").Path
		var err error
		board, err = os.ReadFile(filepath.Join(side.Home, filepath.Base(path)))
		c.check(err)
		if !slices.ContainsFunc(labels, func(label string) bool { return bytes.Count(board, []byte(">"+label+"<")) != 1 }) {
			return
		}
		time.Sleep(100 * time.Millisecond)
	}
	c.Fatalf("want each of %q once on the board:\n%s", labels, board)
}

func TestRoamingAndAnOutageLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	c := newCableCall(t)
	c.shape("tbf", "rate", "8mbit", "burst", "32k", "latency", "50ms") // the file outlasts both upsets
	content := make([]byte, 3<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	c.check(os.WriteFile(filepath.Join(c.guest.Home, "big.bin"), content, 0o600))
	c.check(c.guest.Type("/send big.bin"))
	c.await(c.host, "file progress")

	var said, labels []string
	say := func(word string) {
		said = append(said, word)
		for i, side := range []*client.Client{c.host, c.guest} {
			labels = append(labels, fmt.Sprint(word, i))
			c.check(side.Type(fmt.Sprintf("%s\n/label 100 %d %s%d", word, 50*len(labels), word, i)))
		}
	}
	say("before")
	c.ip(c.guestNet, "address delete 10.78.0.2/24 dev lan")
	say("moving")
	c.ip(c.guestNet, "address add 10.78.0.3/24 dev lan")
	say("moved")
	time.Sleep(500 * time.Millisecond)
	c.ip(c.hostNet, "link set lan down")
	say("outage")

	texts, saved := map[*client.Client][]string{}, map[*client.Client][]string{}
	follow := func(side *client.Client, done func(client.Event) bool) {
		_, err := side.Until(t.Context(), func(e client.Event) bool {
			switch {
			case e.Kind == "text":
				texts[side] = append(texts[side], e.Text)
			case e.Kind == "file" && e.State == "done":
				saved[side] = append(saved[side], e.Path)
			}
			return done(e)
		})
		c.check(err)
	}
	follow(c.guest, func(e client.Event) bool { return e.State == "lost" })
	say("lost")
	c.ip(c.hostNet, "link set lan up")
	follow(c.guest, func(e client.Event) bool { return e.State == "restored" })
	say("after")
	for _, side := range []*client.Client{c.host, c.guest} {
		follow(side, func(client.Event) bool { return slices.Contains(texts[side], "after") && saved[side] != nil })
		if !slices.Equal(texts[side], said) || len(saved[side]) != 1 {
			t.Errorf("got messages %q and files %q", texts[side], saved[side])
		}
		c.awaitLabels(side, labels)
	}
	path := filepath.Join(c.host.Home, strings.TrimPrefix(saved[c.host][0], c.host.Home))
	if got, err := os.ReadFile(path); !bytes.Equal(got, content) {
		t.Errorf("the file differs: %d bytes, %v", len(got), err)
	}
	c.hear(c.host, c.guest)
}
