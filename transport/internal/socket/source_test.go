package socket

import (
	"net/netip"
	"testing"
	"time"
)

func TestSourcesAreBoundedAndExpire(t *testing.T) {
	var table sourceTable
	now, peer, local := time.Unix(1, 0), netip.MustParseAddrPort("10.0.0.2:1"), netip.MustParseAddr("10.0.0.1")
	for port := range uint16(20 * maxSources) {
		if port%(maxSources/2) == 0 {
			table.note(now, peer, local)
		}
		table.note(now, netip.AddrPortFrom(netip.MustParseAddr("10.0.0.3"), port), local)
		if got := table.lookup(now, peer); got != local {
			t.Fatalf("after %d strangers, the peer is answered from %v", port, got)
		}
	}
	if n := len(table.recent) + len(table.older); n > 2*maxSources {
		t.Errorf("%d peers are remembered", n)
	}
	if got := table.lookup(now.Add(2*sourceLife), peer); got.IsValid() {
		t.Errorf("a silent peer is still sent to from %v", got)
	}
}
