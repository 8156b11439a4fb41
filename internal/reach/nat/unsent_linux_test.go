package nat

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestAStalledStreamLeavesLittleInTheKernel(t *testing.T) {
	deaf := must(net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	defer deaf.Close()
	w := must(dialWire(t.Context(), netip.Addr{}, deaf.Addr().(*net.TCPAddr).AddrPort(), viaTCP, nil)).(*streamWire)
	defer w.close()
	for range 300 { // 18 MB in all, which is more than the receiver's buffer.
		for range 50 {
			w.write(make([]byte, 1200), voiceTraffic)
		}
		time.Sleep(time.Millisecond)
	}
	var unsent int
	_ = must(w.conn.(*net.TCPConn).SyscallConn()).Control(func(fd uintptr) { unsent = must(unix.IoctlGetInt(int(fd), unix.SIOCOUTQNSD)) })
	if unsent == 0 || unsent > 3*maxUnsent {
		t.Errorf("the kernel holds %d unsent bytes", unsent)
	}
}
