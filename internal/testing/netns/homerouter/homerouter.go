//go:build linux

// Package homerouter runs miniupnpd on a NAT between two network namespaces.
package homerouter

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isc/internal/testing/netns"
)

// PublicAddr is the router's usual outside address. miniupnpd refuses those kept for
// documentation; this one is never reached, as the namespaces have no way out.
const PublicAddr = "11.0.0.2"

// Options say what the router does.
type Options struct {
	PMP, UPnP bool
	// Config holds further lines for miniupnpd.conf.
	Config string
}

const rules = `table inet filter {
	chain miniupnpd {}
	chain prerouting_miniupnpd {}
	chain postrouting_miniupnpd {}
	chain forward {
		type filter hook forward priority 0; policy drop
		iifname "lan" accept; ct state established,related accept; jump miniupnpd
	}
	chain prerouting { type nat hook prerouting priority -100; jump prerouting_miniupnpd; }
	chain postrouting { type nat hook postrouting priority 100; jump postrouting_miniupnpd; oifname "wan" masquerade fully-random; }
}`

// A Router is a running miniupnpd.
type Router struct {
	*netns.Namespace
	// Outside is a machine on the public side.
	Outside *netns.Namespace

	tb testing.TB
}

// Start puts home behind a new router, until the test ends.
func Start(tb testing.TB, home *netns.Namespace, options Options) *Router {
	tb.Helper()
	r := &Router{tb: tb}
	r.Namespace, r.Outside = r.machine("router"), r.machine("outside")
	r.check(r.Batch("link add lan up type veth peer name eth0 netns "+home.Name, "address add 192.168.1.1/24 dev lan",
		"link add wan up type veth peer name eth0 netns "+r.Outside.Name, "address add "+PublicAddr+"/24 dev wan"))
	r.check(home.Batch("link set eth0 up", "address add 192.168.1.2/24 dev eth0", "route add default via 192.168.1.1"))
	r.check(r.Outside.Batch("link set eth0 up", "address add 11.0.0.1/24 dev eth0"))
	r.check(cmp.Or(r.Sysctl("net.ipv4.ip_forward=1"), r.Nft(rules)))

	dir, yes := tb.TempDir(), map[bool]string{true: "yes", false: "no"}
	config := fmt.Sprintf("ext_ifname=wan\nlistening_ip=lan\nenable_natpmp=%s\nenable_upnp=%s\nsecure_mode=yes\n"+
		"uuid=00000000-0000-0000-0000-000000000001\n%s\n", yes[options.PMP], yes[options.UPnP], options.Config)
	r.check(os.WriteFile(filepath.Join(dir, "config"), []byte(config), 0o600))
	daemon := r.Command("miniupnpd", "-d", "-f", filepath.Join(dir, "config"), "-P", filepath.Join(dir, "pid"))
	log, writer, err := os.Pipe()
	r.check(err)
	daemon.Stderr = writer
	r.check(daemon.Start())
	writer.Close()
	tb.Cleanup(func() {
		_ = daemon.Process.Kill()
		_ = daemon.Wait()
		log.Close()
	})
	var said strings.Builder
	for lines := bufio.NewScanner(log); lines.Scan(); {
		fmt.Fprintln(&said, lines.Text())
		if strings.Contains(strings.ToLower(lines.Text()), "listening") {
			go io.Copy(io.Discard, log) //nolint:errcheck // A full pipe would stop the daemon.
			return r
		}
	}
	tb.Fatalf("miniupnpd did not start:\n%s", &said)
	return nil
}

// Forwards returns how many ports the router forwards.
func (r *Router) Forwards() int {
	r.tb.Helper()
	out, err := r.Command("nft", "list", "chain", "inet", "filter", "prerouting_miniupnpd").Output()
	r.check(err)
	return strings.Count(string(out), "dnat")
}

func (r *Router) machine(label string) *netns.Namespace {
	r.tb.Helper()
	n, err := netns.New(label)
	r.check(err)
	r.tb.Cleanup(func() { n.Close() })
	return n
}

func (r *Router) check(err error) {
	r.tb.Helper()
	if err != nil {
		r.tb.Fatal(err)
	}
}
