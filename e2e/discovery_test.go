//go:build linux

package e2e

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"testing"

	"isc/internal/testing/client"
	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

// desktopFirewall lets in only mDNS and answers, as ufw does.
const desktopFirewall = `table inet desktop {
	chain input {
		type filter hook input priority 0; policy drop
		iif lo accept; ct state established,related accept; meta l4proto { icmp, ipv6-icmp, igmp } accept; udp dport 5353 accept
	}
}`

// ringAda has a program on a machine call Ada, who accepts, and chats.
func (r rig) ringAda(ada *client.Client, from *netns.Namespace, program string) {
	r.Helper()
	bob := r.start(from.Command(program, "call", "Ada", "--name", "Bob"))
	r.see(ada, "ring", "Bob")
	r.check(ada.Type("/accept"))
	r.await(bob, "connected")
	r.check(bob.Type("hello"))
	r.see(ada, "text", "hello")
}

// bareCable joins two machines by an interface that has only a link-local IPv6 address.
func (r rig) bareCable(first, second *netns.Namespace, name string) {
	r.Helper()
	r.check(first.Sysctl("net.ipv6.conf.default.accept_dad=0"))
	r.check(second.Sysctl("net.ipv6.conf.default.accept_dad=0"))
	r.ip(first, "link add "+name+" up type veth peer name "+name+" netns "+second.Name)
	r.ip(second, "link set "+name+" up")
	for _, n := range []*netns.Namespace{first, second} {
		// The kernel gives it up to a second after the carrier.
		r.eventually("a link-local address", func() bool {
			out, _ := n.Command("ip", "-6", "address", "show", "dev", name, "-tentative").Output()
			return bytes.Contains(out, []byte("fe80::"))
		})
	}
}

func TestNearbyBehindAFirewallBesideOthers(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right := r.cable("10.7.0")
	r.check(right.Nft(desktopFirewall))
	r.run(left, "--name", "Ada")
	bob, eve := r.run(right, "--name", "Bob", "--unlisted"), r.run(right, "--name", "Eve", "--unlisted")
	r.see(bob, "nearby", "Ada")
	r.see(eve, "nearby", "Ada")
}

func TestNearbyOnOneMachine(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, _ := r.cable("10.7.0")
	r.ringAda(r.run(left, "--name", "Ada"), left, binary(t))
}

func TestNearbyByLinkLocalIPv6(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right, other := r.machine("left"), r.machine("right"), r.machine("other")
	r.bareCable(right, other, "decoy") // Without its zone, Ada's address would be sought here.
	r.bareCable(left, right, "lan")
	r.ringAda(r.run(left, "--name", "Ada"), right, binary(t))
}

func TestNearbyFollowsInterfaces(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right := r.machine("left"), r.machine("right")
	ada, bob := r.run(left, "--name", "Ada"), r.run(right, "--name", "Bob")
	r.bareCable(left, right, "first")
	r.see(bob, "nearby arrived", "Ada")
	r.ip(left, "link delete first")
	r.bareCable(left, right, "second")
	r.ringAda(ada, right, binary(t))
}

func TestNearbyWithTheRelease(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		callee, caller string
		firewall       bool
	}{
		"it calls":                       {binary(t), testenv.Release(t), false},
		"it is called":                   {testenv.Release(t), binary(t), false},
		"it is called across a firewall": {testenv.Release(t), binary(t), true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rig{t}
			left, right := r.cable("10.7.0")
			if c.firewall {
				r.check(right.Nft(desktopFirewall))
			}
			r.ringAda(r.start(left.Command(c.callee, "--name", "Ada")), right, c.caller)
		})
	}
}

func TestNearbyBesideAvahi(t *testing.T) {
	t.Parallel()
	testenv.Programs(t, "avahi-daemon")
	r := rig{t}
	left, right := r.cable("10.7.0")
	r.check(right.Nft(desktopFirewall))
	config := filepath.Join(t.TempDir(), "avahi.conf")
	r.check(os.WriteFile(config, []byte("[server]\nenable-dbus=no\n"), 0o600))
	for _, n := range []*netns.Namespace{left, right} {
		// `ip netns exec` gives each its own mounts, so each can have its own PID file.
		r.launch(n.Command("sh", "-c", `mount -t tmpfs none /run && exec avahi-daemon --no-drop-root --no-chroot --no-rlimits -f "$0"`, config))
		r.eventually("Avahi on port 5353", func() bool {
			sockets, _ := n.Command("ss", "-Hlun", "sport = 5353").Output()
			return len(sockets) > 0
		})
	}
	r.ringAda(r.run(left, "--name", "Ada"), right, binary(t))
}

func TestNearbyWhenThePortIsNotShared(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right := r.cable("10.7.0")
	r.check(right.Do(func() error {
		conn, err := net.ListenUDP("udp", &net.UDPAddr{Port: 5353})
		if err == nil {
			t.Cleanup(func() { conn.Close() })
		}
		return err
	}))
	r.ringAda(r.run(left, "--name", "Ada"), right, binary(t))
}
