package udp

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

func configure(t *testing.T, n *netns.Namespace, commands ...string) {
	t.Helper()
	if err := n.Batch(commands...); err != nil {
		t.Fatal(err)
	}
}

func cable(name string) string {
	return fmt.Sprintf("link add %s up type veth peer name %[1]s-far\nlink set %[1]s-far up", name)
}

func TestAddressesThatMatterComeFirst(t *testing.T) {
	n := netns.Isolate(t, testenv.Unmet)
	if n == nil {
		return
	}
	for i := range 8 {
		configure(t, n, fmt.Sprintf("link add project%d up type bridge", i), cable(fmt.Sprint("port", i)),
			fmt.Sprintf("link set port%d master project%[1]d", i), fmt.Sprintf("address add 172.%d.0.1/16 dev project%d", 17+i, i))
	}
	if err := n.Sysctl("net.ipv6.conf.default.accept_dad=0", "net.ipv6.conf.default.use_tempaddr=2"); err != nil {
		t.Fatal(err)
	}
	configure(t, n, cable("spare"), "address add 10.1.0.2/24 dev spare", "address add 10.2.0.2/24 dev spare",
		"link add unplugged up type veth peer name nowhere", "address add 10.3.0.2/24 dev unplugged",
		cable("wifi"), "address add 192.168.1.2/24 dev wifi", "address add 192.168.1.3/24 dev wifi",
		"address add 2001:db8::5/64 dev wifi mngtmpaddr", "address add fd00::2/64 dev wifi", "route add default via 192.168.1.1")
	got := fmt.Sprint(localAddrs()[:6])
	if want := "[192.168.1.2 2001:db8::5 10.1.0.2 fd00::2 10.2.0.2 172.17.0.1]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAVPNIsNotCrowdedOut(t *testing.T) {
	var addrs []localAddr
	for i := range 9 {
		addrs = append(addrs, localAddr{prefix: netip.MustParsePrefix(fmt.Sprintf("10.%d.0.2/24", i)), iface: fmt.Sprint("vlan", i)})
	}
	vpn := localAddr{prefix: netip.MustParsePrefix("100.64.0.2/32"), iface: "wg0", tunnel: true}
	got := rank(append(addrs, vpn), []netip.Addr{addrs[8].prefix.Addr()})
	if got[0] != addrs[8].prefix.Addr() || !slices.Contains(got[:3], vpn.prefix.Addr()) {
		t.Errorf("got %v", got)
	}
}

func TestChangesAreSignalled(t *testing.T) {
	n := netns.Isolate(t, testenv.Unmet)
	if n == nil {
		return
	}
	if err := n.Sysctl("net.ipv6.conf.default.disable_ipv6=1"); err != nil {
		t.Fatal(err)
	}
	configure(t, n, cable("wifi"))
	for _, change := range []string{
		"address add 192.168.1.2/24 dev wifi", "route add default via 192.168.1.1", "route replace default via 192.168.1.9", "link set wifi down",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		changes := Changes(ctx)
		configure(t, n, change)
		if _, ok := <-changes; !ok {
			t.Errorf("no signal after %q", change)
		}
		cancel()
		for range changes {
			t.Log("a further signal after", change)
		}
	}
}
