//go:build linux

package e2e

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/internal/client"
	"isc/internal/invite"
	"isc/internal/netns"
	"isc/internal/testenv"
	"isc/transport"
)

var cableHost = netip.MustParseAddrPort("10.78.0.1:7700")

// A cableCall is a host and a guest in namespaces joined by a cable. Each hears a siren from the other.
type cableCall struct {
	t                 *testing.T
	hostNet, guestNet *netns.Namespace
	host, guest       *client.Client
	invite            string
}

func (c *cableCall) check(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func newCableCall(t *testing.T) *cableCall {
	c := &cableCall{t: t}
	for _, n := range []**netns.Namespace{&c.hostNet, &c.guestNet} {
		var err error
		if *n, err = netns.New("cable"); err != nil {
			testenv.Unmet(t, err.Error())
		}
		t.Cleanup(func() { (*n).Close() })
	}
	c.check(c.hostNet.IP("link", "add", "eth0", "type", "veth", "peer", "name", "eth0", "netns", c.guestNet.Name))
	for i, n := range []*netns.Namespace{c.hostNet, c.guestNet} {
		c.check(n.IP("address", "add", fmt.Sprintf("10.78.0.%d/24", i+1), "dev", "eth0"))
		c.check(n.IP("link", "set", "eth0", "up"))
	}
	siren := filepath.Join(t.TempDir(), "siren.wav")
	c.check(client.WriteSiren(siren))
	start := func(n *netns.Namespace, args ...string) *client.Client {
		side, err := client.Start(n.Command(binary(t), append(args, "--mic", siren, "--speaker", "heard.wav", "--accept-files")...))
		c.check(err)
		t.Cleanup(func() { side.Close() })
		return side
	}
	c.host = start(c.hostNet, "host", "--listen", cableHost.String(), "--name", "Host")
	c.invite = c.wait(c.host, "invite", "").Invite
	c.guest = start(c.guestNet, "join", c.invite, "--name", "Guest")
	c.wait(c.guest, "connected", "")
	c.hearBothWays()
	return c
}

func (c *cableCall) wait(side *client.Client, kind, state string) client.Event {
	c.t.Helper()
	e, err := side.Wait(c.t.Context(), client.Event{Kind: kind, State: state})
	c.check(err)
	return e
}

func (c *cableCall) hearBothWays() {
	c.t.Helper()
	for _, side := range []*client.Client{c.host, c.guest} {
		_, err := client.AwaitSound(c.t.Context(), filepath.Join(side.Home, "heard.wav"))
		c.check(err)
	}
}

// shape sets the queue on the guest's way out.
func (c *cableCall) shape(args ...string) {
	c.t.Helper()
	if out, err := c.guestNet.Command("tc", append([]string{"qdisc", "replace", "dev", "eth0", "root"}, args...)...).CombinedOutput(); err != nil {
		testenv.Unmet(c.t, fmt.Sprintf("tc cannot shape a link here: %v: %s", err, out))
	}
}

// awaitLabels saves a side's board until it has every label, each of which must then be there once.
func (c *cableCall) awaitLabels(side *client.Client, labels []string) {
	c.t.Helper()
	var board []byte
	for try := range 50 {
		c.check(side.Type(fmt.Sprintf("/board save %d.svg", try)))
		path := c.wait(side, "saved", "").Path
		var err error
		board, err = os.ReadFile(filepath.Join(side.Home, filepath.Base(path)))
		c.check(err)
		if !slices.ContainsFunc(labels, func(label string) bool { return bytes.Count(board, []byte(">"+label+"<")) != 1 }) {
			return
		}
		time.Sleep(100 * time.Millisecond)
	}
	c.t.Fatalf("want each of %q once on the board:\n%s", labels, board)
}

func TestRoamingAndAnOutageLoseAndDoubleNothing(t *testing.T) {
	c := newCableCall(t)
	c.shape("tbf", "rate", "8mbit", "burst", "32k", "latency", "50ms") // the file outlasts both upsets
	content := make([]byte, 3<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	c.check(os.WriteFile(filepath.Join(c.guest.Home, "big.bin"), content, 0o600))
	c.check(c.guest.Type("/send big.bin"))
	c.wait(c.host, "file", "progress")

	var said, labels []string
	say := func(word string) {
		said = append(said, word)
		for i, side := range []*client.Client{c.host, c.guest} {
			labels = append(labels, fmt.Sprint(word, i))
			c.check(side.Type(fmt.Sprintf("%s\n/label 100 %d %s%d", word, 50*len(labels), word, i)))
		}
	}
	say("before")
	c.check(c.guestNet.IP("address", "delete", "10.78.0.2/24", "dev", "eth0"))
	say("moving")
	c.check(c.guestNet.IP("address", "add", "10.78.0.3/24", "dev", "eth0"))
	say("moved")
	time.Sleep(500 * time.Millisecond)
	c.check(c.hostNet.IP("link", "set", "eth0", "down"))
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
	c.check(c.hostNet.IP("link", "set", "eth0", "up"))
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
	c.hearBothWays()
}

// socket opens a UDP port in the guest's namespace.
func (c *cableCall) socket(ip string) (conn *net.UDPConn) {
	c.check(c.guestNet.Do(func() (err error) {
		conn, err = net.ListenUDP("udp4", &net.UDPAddr{IP: net.ParseIP(ip)})
		return err
	}))
	c.t.Cleanup(func() { conn.Close() })
	return conn
}

// initiations records the first datagram of count handshakes, as an eavesdropper could.
func (c *cableCall) initiations(secret transport.Secret, count int) (recorded [][]byte) {
	endpoint, err := transport.NewEndpoint(c.socket("127.0.0.1"), transport.Config{})
	c.check(err)
	defer endpoint.Close()
	for range count {
		tap, datagram := c.socket("127.0.0.1"), make([]byte, 1500)
		ctx, cancel := context.WithCancel(c.t.Context())
		go func() { _, _ = endpoint.Dial(ctx, secret, tap.LocalAddr().(*net.UDPAddr).AddrPort()) }()
		c.check(tap.SetReadDeadline(time.Now().Add(10 * time.Second)))
		n, err := tap.Read(datagram)
		cancel()
		c.check(err)
		recorded = append(recorded, datagram[:n])
	}
	return recorded
}

// flood sends the test's host count datagrams, at most 20,000 a second: by turns
// junk, junk that begins as the protocol's packets do, and a recorded handshake.
func flood(sockets []*net.UDPConn, handshakes [][]byte, count int) {
	const firstType, types = 0xC1, 5
	source := rand.NewChaCha8([32]byte{})
	random, junk := rand.New(source), make([]byte, 1400)
	for i := range count {
		datagram := junk[:1+random.IntN(len(junk))]
		_, _ = source.Read(datagram)
		switch i % 3 {
		case 1:
			datagram[0] = byte(firstType + random.IntN(types))
		case 2:
			datagram = handshakes[random.IntN(len(handshakes))]
		}
		_, _ = sockets[i%len(sockets)].WriteToUDPAddrPort(datagram, cableHost) // a full queue is part of a flood
		if i%100 == 0 {
			time.Sleep(5 * time.Millisecond)
		}
	}
}

func TestAFloodLeavesMemoryFlatAndVoiceAudible(t *testing.T) {
	c := newCableCall(t)
	inv, err := invite.Parse(c.invite)
	c.check(err)
	handshakes := append(c.initiations(inv.Secret, 150), c.initiations(transport.Secret{1}, 150)...)
	var sockets []*net.UDPConn
	for range 64 {
		sockets = append(sockets, c.socket("10.78.0.2"))
	}
	flood(sockets, handshakes, 30_000) // until the heap has its working size
	before, err := c.host.Usage()
	c.check(err)

	during, over := context.WithCancel(t.Context())
	go func() {
		defer over()
		flood(sockets, handshakes, 90_000)
	}()
	_, unheard := client.AwaitSound(during, filepath.Join(c.host.Home, "heard.wav"))
	<-during.Done()
	if unheard != nil {
		t.Errorf("the host heard no steady voice during the flood: %v", unheard)
	}
	after, err := c.host.Usage()
	c.check(err)
	t.Logf("host memory %d KiB, then %d KiB; CPU %v", before.Memory>>10, after.Memory>>10, after.CPU-before.CPU)
	if after.Memory > before.Memory+5<<20 {
		t.Error("the host's memory grew")
	}
	c.check(c.guest.Type("still here"))
	c.wait(c.host, "text", "")
}
