//go:build linux

package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"isc/internal/testing/client"
	"isc/internal/testing/netns"
)

func (w *internet) runWithPublicNames(n *netns.Namespace, args ...string) *client.Client {
	return w.start(w.withPublicNames(n, args...))
}

// withPublicNames prepares isc to run where the public servers' names lead to the test's own servers.
func (w *internet) withPublicNames(n *netns.Namespace, args ...string) *exec.Cmd {
	hosts := filepath.Join(w.TempDir(), "hosts")
	w.check(os.WriteFile(hosts, []byte(stunAddr+" stun.cloudflare.com relay.magic-wormhole.io\n"), 0o600))
	// "ip netns exec" gives the command mounts of its own.
	shell := []string{"-c", `mount --bind "$0" /etc/hosts && exec "$@"`, hosts, binary(w.T)}
	return n.Command("sh", append(shell, args...)...)
}

// grantPorts answers NAT-PMP (RFC 6886) on a router, always with port 4321, and reports whether each request is to keep it.
func (w *internet) grantPorts(r homeRouter) <-chan bool {
	var conn net.PacketConn
	w.check(r.Do(func() (err error) {
		conn, err = net.ListenPacket("udp4", ":5351")
		return err
	}))
	w.Cleanup(func() { conn.Close() })
	kept := make(chan bool, 16)
	go func() {
		for request := make([]byte, 1100); ; {
			size, from, err := conn.ReadFrom(request)
			if err != nil {
				close(kept)
				return
			}
			answer := []byte{0, 128 + request[1], 0, 0, 0, 0, 0, 1}
			switch size {
			case 2:
				answer = append(answer, 203, 0, 113, byte(10+r.number))
			case 12:
				answer = slices.Concat(answer, request[4:6], []byte{4321 >> 8, 4321 & 0xff}, request[8:12])
				kept <- [4]byte(request[8:12]) != [4]byte{}
			}
			_, _ = conn.WriteTo(answer, from)
		}
	}()
	return kept
}

func TestPathsWithTheInternetFlag(t *testing.T) {
	t.Parallel()
	w := newInternet(t)
	w.startWormholeServer()
	r := w.newRouter(preservingNAT)
	kept := w.grantPorts(r)
	host := w.runWithPublicNames(w.plugInto(r, w.machine("home")), "host", "--internet")
	invite := w.await(host, "invite").Invite
	w.mentions(invite, fmt.Sprintf("203.0.113.%d:4321", 10+r.number))
	w.converse(host, w.runWithPublicNames(w.behind(preservingNAT), "join", invite, "--internet"))
	w.check(host.Type("/quit"))
	_, err := host.Exit(t.Context())
	w.check(err)
	if len(kept) < 2 || !<-kept {
		t.Fatal("the port was not asked for and given back")
	}
	for len(kept) > 1 {
		<-kept
	}
	if <-kept {
		t.Error("the port was not given back")
	}
}
