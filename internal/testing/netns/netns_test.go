//go:build linux

package netns_test

import (
	"net"
	"strings"
	"testing"

	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

func TestCodeAndProgramsRunInside(t *testing.T) {
	n, err := netns.New("test")
	if err != nil {
		testenv.Unmet(t, err.Error())
	}
	defer n.Close()
	if err := n.IP("address", "add", "192.0.2.9/32", "dev", "lo"); err != nil {
		t.Fatal(err)
	}
	if err := n.Do(func() error {
		conn, err := net.ListenPacket("udp", "192.0.2.9:0")
		if err != nil {
			return err
		}
		return conn.Close()
	}); err != nil {
		t.Error(err)
	}
	if out, err := n.Command("ip", "address").Output(); !strings.Contains(string(out), "192.0.2.9") {
		t.Errorf("a program inside saw %q, %v", out, err)
	}
	if err := n.Close(); err != nil {
		t.Fatal(err)
	}
	if n.Do(func() error { return nil }) == nil {
		t.Error("entered a removed namespace")
	}
}
