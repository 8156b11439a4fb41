//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"isc/internal/reach/identity"
	"isc/internal/testing/client"
	"isc/internal/testing/netns"
	"isc/internal/testing/wormhole"
)

// A user has a name and an identity that lasts from one run of isc to the next.
type user struct {
	name, data string
	store      *identity.Store
}

// acquaintances returns Ada and Bob, who have each other as contacts.
func (r rig) acquaintances() (ada, bob user) {
	newUser := func(name string) user {
		data := r.TempDir()
		store, err := identity.Open(data + "/isc/identity")
		r.check(err)
		return user{name, data, store}
	}
	ada, bob = newUser("Ada"), newUser("Bob")
	for _, pair := range [][2]user{{ada, bob}, {bob, ada}} {
		_, err := pair[0].store.Meet(pair[1].name, pair[1].store.Key().PublicKey().Bytes(), time.Now())
		r.check(err)
	}
	return ada, bob
}

func (r rig) runAs(u user, n *netns.Namespace, args ...string) *client.Client {
	r.Helper()
	return r.start(n.Command("env", append([]string{"XDG_DATA_HOME=" + u.data, binary(r.T)}, append(args, "--name", u.name)...)...))
}

// acceptRing has callee accept caller's ring, and passes a message.
func (r rig) acceptRing(caller, callee *client.Client) {
	r.Helper()
	r.see(callee, "ring", "known")
	r.check(callee.Type("/accept"))
	r.await(caller, "connected")
	r.check(caller.Type("hello"))
	r.see(callee, "text", "hello")
}

func TestCallAContactBehindAnotherNAT(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	servers := []string{"--stun", stunAddr, "--mailbox", wormhole.StartWith(t, w.core.Command, netip.MustParseAddrPort(stunAddr+":4000"))}
	ada, bob := w.acquaintances()
	home, away := w.behind(preservingNAT), w.behind(preservingNAT)
	waiting := w.runAs(ada, home, servers...)
	flagless := w.runAs(bob, away, "call", "Ada")
	w.acceptRing(w.runAs(bob, away, append([]string{"call", "ada"}, servers...)...), waiting)
	w.see(flagless, "error", "--internet or the same --relay")
}

func TestANearbyContactNeedsNoMailbox(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right := r.cable("10.7.0")
	ada, bob := r.acquaintances()
	const down = "ws://10.7.0.1:4000/v1"
	waiting := r.runAs(ada, left, "--mailbox", down)
	r.see(waiting, "error", "unable to ring you")
	calling := r.runAs(bob, right, "--mailbox", down)
	r.see(calling, "error", "unable to ring you")
	r.check(calling.Type("/call Ada"))
	r.see(waiting, "ring", "known")
	r.check(waiting.Type("/accept"))
	r.see(calling, "connected", "Ada")
}

func TestCallAContactThroughARelayAfterTheyMove(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	relay := w.public().Command(binary(t), "relay", "--headless", "--state", t.TempDir())
	events, err := relay.StdoutPipe()
	w.check(err)
	w.launch(relay)
	var ready struct{ URL string }
	w.check(json.NewDecoder(events).Decode(&ready))

	ada, bob := w.acquaintances()
	away, home := w.behind(randomisingNAT), w.behind(randomisingNAT)
	waiting, calling := w.runAs(ada, home, "--relay", ready.URL), w.runAs(bob, away, "--relay", ready.URL)
	w.check(calling.Type("/call Ada"))
	w.see(waiting, "ring", "Bob")
	w.check(waiting.Type("/decline"))
	w.see(calling, "error", "Ada declined")

	lan := fmt.Sprintf("192.168.%d.", w.sites)
	w.ip(home, "addr flush dev eth0", "addr add "+lan+"3/24 dev eth0", "route add default via "+lan+"1")
	w.check(calling.Type("/call Ada"))
	w.acceptRing(calling, waiting)
}
