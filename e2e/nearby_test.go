//go:build linux

package e2e

import (
	"os"
	"strings"
	"testing"

	"isc/internal/client"
	"isc/internal/netns"
	"isc/internal/testenv"
)

// An office is two machines on one cable, with no router.
type office struct {
	*testing.T
	left, right *netns.Namespace
}

func newOffice(t *testing.T) office {
	testenv.Programs(t, "ip")
	if os.Geteuid() != 0 {
		testenv.Unmet(t, "network namespaces need root")
	}
	o := office{T: t}
	o.left, o.right = o.machine("left"), o.machine("right")
	o.check(o.left.IP("link", "add", "lan", "type", "veth", "peer", "name", "lan", "netns", o.right.Name))
	for n, addr := range map[*netns.Namespace]string{o.left: "10.7.0.1/24", o.right: "10.7.0.2/24"} {
		o.check(n.IP("addr", "add", addr, "dev", "lan"))
		o.check(n.IP("link", "set", "lan", "up"))
	}
	return o
}

func (o office) check(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

func (o office) machine(label string) *netns.Namespace {
	n, err := netns.New(label)
	o.check(err)
	o.Cleanup(func() { n.Close() })
	return n
}

func (o office) run(n *netns.Namespace, args ...string) *client.Client {
	c, err := client.Start(n.Command(binary(o.T), args...))
	o.check(err)
	o.Cleanup(func() { c.Close() })
	return c
}

// see waits for an event, which must mention want.
func (o office) see(c *client.Client, kind, want string) {
	o.Helper()
	e, err := c.Wait(o.Context(), client.Event{Kind: kind})
	o.check(err)
	if !strings.Contains(strings.Join([]string{e.Peer, e.Text, e.Message, e.Standing}, " "), want) {
		o.Fatalf("got %+v, want %q", e, want)
	}
}

func TestCallByName(t *testing.T) {
	o := newOffice(t)
	ada := o.run(o.left, "--name", "Ada")
	bob := o.run(o.right, "call", "ada", "--name", "Bob")
	o.see(ada, "ring", "new")
	o.check(ada.Type("/accept"))
	here, err := ada.Wait(t.Context(), client.Event{Kind: "trust"})
	o.check(err)
	there, err := bob.Wait(t.Context(), client.Event{Kind: "trust"})
	o.check(err)
	if here.Words == "" || here.Words != there.Words {
		t.Errorf("Ada reads %q and Bob %q", here.Words, there.Words)
	}
	o.check(bob.Type("hello"))
	o.see(ada, "text", "hello")

	o.see(o.run(o.right, "call", "Ada", "--name", "Eve"), "error", "Ada is busy")
	o.see(ada, "missed", "Eve")

	o.check(bob.Type("/quit"))
	_, err = bob.Exit(t.Context())
	o.check(err)
	o.see(ada, "ended", "")

	otherBob := o.run(o.right, "call", "Ada", "--name", "Bob")
	o.see(ada, "ring", "changed")
	o.check(ada.Type("/decline"))
	o.see(otherBob, "error", "Ada declined")
}

func TestUnlistedSeesButIsNotSeen(t *testing.T) {
	o := newOffice(t)
	ada := o.run(o.left, "--name", "Ada", "--unlisted")
	bob := o.run(o.right, "--name", "Bob")
	o.see(ada, "nearby", "Bob")
	o.check(bob.Type("/call Ada"))
	o.see(bob, "error", `nobody nearby is called "Ada"`)
	o.see(bob, "ended", "")
	o.check(ada.Type("/call Bob"))
	o.see(bob, "ring", "Ada")
	o.check(bob.Type("/accept"))
	o.see(ada, "connected", "Bob")
}
