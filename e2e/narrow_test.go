//go:build linux

package e2e

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isc/internal/testing/client"
	"isc/internal/testing/testenv"
)

// seeVideo waits until a party has shown pictures for a few seconds running.
func (p *party) seeVideo() {
	p.Helper()
	for running := 0; running < 2; {
		running++
		if p.expect("stats").FPS < 1 {
			running = 0
		}
	}
}

func TestAHostForwardsEverythingToANarrowPath(t *testing.T) {
	t.Parallel()
	r := rig{t}
	hostNet, narrowNet := r.cable("10.79.0")
	r.ip(hostNet, "link set lo up", "link set lan mtu 1000")
	r.ip(narrowNet, "link set lan mtu 1000")
	host := r.party("Host", hostNet.Command(binary(t), "host", "--listen", "10.79.0.1:7700"))
	invite := host.expect("invite").Invite
	narrow := r.party("Narrow", narrowNet.Command(binary(t), "join", invite, "--accept-files", "--video-out", os.DevNull))
	narrow.expect("connected")
	// The release joins by the host's loopback interface, and knows nothing of the narrow path beyond.
	wide := r.party("Wide", hostNet.Command(testenv.Release(t), "join", invite, "--camera", "test"))
	wide.expect("connected")
	narrow.seeVideo()

	content, long := make([]byte, 1<<20), strings.Repeat("long", 500)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	r.check(os.WriteFile(filepath.Join(wide.client.Home, "big.bin"), content, 0o600))
	wide.enter(long, "/send big.bin")
	narrow.expect("text", long)
	path := strings.TrimPrefix(narrow.expect("file done").Path, narrow.client.Home)
	if got, err := os.ReadFile(filepath.Join(narrow.client.Home, path)); !bytes.Equal(got, content) {
		t.Errorf("the file differs: %d bytes, %v", len(got), err)
	}
	narrow.enter(long)
	wide.expect("text", long)
}

func TestAHostAnswersFromTheAddressThatWasReached(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, usual, reached, guest, bits string }{
		{"IPv4", "10.80.1.1", "10.80.1.9", "10.80.1.2", "/24"},
		{"IPv6", "2001:db8::3", "2001:db8::8000", "2001:db8::2", "/64 nodad"},
	} {
		for _, offload := range []string{"--no-offload=false", "--no-offload"} {
			t.Run(c.name+offload, func(t *testing.T) {
				r := rig{t}
				hostNet, guestNet := r.cable("10.80.0")
				r.ip(hostNet, "addr add "+c.usual+c.bits+" dev lan", "addr add "+c.reached+c.bits+" dev lan")
				r.ip(guestNet, "addr add "+c.guest+c.bits+" dev lan")
				// The guest cannot use an answer from the address that the host's routes prefer.
				r.ip(guestNet, "route add blackhole "+c.usual)
				host := r.run(hostNet, "host", "--listen", ":7700", offload)
				invite := r.await(host, "invite").Invite
				guest := r.run(guestNet, "join", "isc://"+c.reached+":7700"+invite[strings.LastIndex(invite, "/"):])
				r.await(guest, "connected")
				for _, pair := range [][2]*client.Client{{host, guest}, {guest, host}} {
					r.check(pair[0].Type("hello"))
					r.see(pair[1], "text", "hello")
				}
			})
		}
	}
}
