//go:build linux

package e2e

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pion/stun/v4"

	"isc/internal/netns"
	"isc/internal/testenv"
)

// The server's two addresses, and an account on it.
const (
	stunAddr    = "203.0.113.1"
	otherSTUN   = "203.0.113.2"
	turnAccount = "ada:correct-horse@" + stunAddr
)

// coturnConfig is that of docs/connecting.md.
const coturnConfig = `listening-port=3478
min-port=49152
max-port=49351
realm=isc
lt-cred-mech
user=ada:correct-horse
fingerprint
no-tcp
no-tls
no-dtls
no-tcp-relay
no-cli
no-multicast-peers
denied-peer-ip=10.0.0.0-10.255.255.255
denied-peer-ip=169.254.0.0-169.254.255.255
denied-peer-ip=172.16.0.0-172.31.255.255
denied-peer-ip=192.168.0.0-192.168.255.255
`

// What a home router does to packets that leave, in nftables' words.
const (
	preservingNAT  = "masquerade"
	randomisingNAT = "masquerade fully-random"
)

const routerRules = `table ip router {
	chain out { type nat hook postrouting priority srcnat; oifname "wan" %s; }
	chain in { type filter hook input priority filter; iifname "wan" drop; }
	chain through { type filter hook forward priority filter; iifname "wan" ct state != established drop; }
}`

// An internet is a bridge, 203.0.113.0/24, with coturn on it and no way out.
type internet struct {
	t     *testing.T
	core  *netns.Namespace
	sites int
}

func newInternet(t *testing.T) *internet {
	t.Helper()
	testenv.Programs(t, "ip", "nft", "turnserver")
	binary(t)
	w := &internet{t: t}
	w.core = w.namespace("core")
	w.ip(w.core, "link add net type bridge", "addr add "+stunAddr+"/24 dev net", "addr add "+otherSTUN+"/24 dev net", "link set net up")
	w.startCoturn()
	return w
}

func (w *internet) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *internet) namespace(label string) *netns.Namespace {
	n, err := netns.New(label)
	if err != nil {
		testenv.Unmet(w.t, err.Error())
	}
	w.t.Cleanup(func() { n.Close() })
	return n
}

func (w *internet) ip(n *netns.Namespace, commands ...string) {
	w.t.Helper()
	for _, command := range commands {
		w.must(n.IP(strings.Fields(command)...))
	}
}

// public adds a machine with an address on the bridge.
func (w *internet) public() *netns.Namespace {
	w.sites++
	n, port := w.namespace("public"), fmt.Sprint("site", w.sites)
	w.ip(w.core, "link add "+port+" type veth peer name wan netns "+n.Name, "link set "+port+" master net up")
	w.ip(n, fmt.Sprintf("addr add 203.0.113.%d/24 dev wan", 10+w.sites), "link set wan up")
	return n
}

// behind adds a machine with a router of its own.
func (w *internet) behind(nat string) *netns.Namespace {
	router, n := w.public(), w.namespace("home")
	lan := fmt.Sprintf("192.168.%d.", w.sites)
	w.ip(router, "link add lan type veth peer name eth0 netns "+n.Name, "addr add "+lan+"1/24 dev lan", "link set lan up")
	w.ip(n, "addr add "+lan+"2/24 dev eth0", "link set eth0 up", "route add default via "+lan+"1")
	w.must(router.Do(func() error { return os.WriteFile("/proc/sys/net/ipv4/ip_forward", []byte("1"), 0) }))
	if out, err := router.Command("nft", fmt.Sprintf(routerRules, nat)).CombinedOutput(); err != nil {
		w.t.Fatalf("nft: %v: %s", err, out)
	}
	return n
}

func (w *internet) startCoturn() {
	dir := w.t.TempDir()
	config := filepath.Join(dir, "turnserver.conf")
	w.must(os.WriteFile(config, []byte(coturnConfig), 0o600))
	server := w.core.Command("turnserver", "-c", config, "-L", stunAddr, "-L", otherSTUN, "-E", stunAddr,
		"--log-file", "stdout", "--pidfile", filepath.Join(dir, "pid"), "--db", filepath.Join(dir, "db"))
	w.must(server.Start())
	w.t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	var conn net.Conn
	w.must(w.core.Do(func() (err error) {
		conn, err = net.Dial("udp", otherSTUN+":3478")
		return err
	}))
	defer conn.Close()
	for range 200 {
		_, _ = conn.Write(stun.MustBuild(stun.TransactionID, stun.BindingRequest).Raw)
		time.Sleep(50 * time.Millisecond)
		_ = conn.SetReadDeadline(time.Now().Add(50 * time.Millisecond))
		if _, err := conn.Read(make([]byte, 1500)); err == nil {
			return
		}
	}
	w.t.Fatal("coturn did not start")
}
