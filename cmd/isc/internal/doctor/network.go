package doctor

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"time"

	"golang.org/x/net/ipv4"

	"isc/internal/reach/udp"
	"isc/internal/stream/cast"
)

// wantedBuffer is what a call asks for in each direction, in bytes.
const wantedBuffer = 4 << 20

func socketBuffers(context.Context) (string, error) {
	conn, err := udp.Open(netip.MustParseAddrPort("127.0.0.1:0"))
	if err != nil {
		return "", fmt.Errorf("%w; allow isc to use UDP", err)
	}
	defer conn.Close()
	in, out, err := bufferSizes(conn)
	if err != nil {
		return "", err
	}
	found := fmt.Sprintf("%d KiB in, %d KiB out", in>>10, out>>10)
	if min(in, out) >= wantedBuffer {
		return found, nil
	}
	setting := fmt.Sprintf("kern.ipc.maxsockbuf=%d", 2*wantedBuffer)
	if runtime.GOOS == "linux" {
		setting = fmt.Sprintf("net.core.rmem_max=%d net.core.wmem_max=%[1]d", wantedBuffer)
	}
	return "", fmt.Errorf("%s, which slows files on a fast link; sudo sysctl -w %s", found, setting)
}

// multicast sends itself a datagram with a TTL of 0. The group is that of all
// hosts, because joining any other would be announced to the network.
func (o Options) multicast(context.Context) (string, error) {
	iface, err := cast.Interface(o.Interface)
	if err != nil {
		return "", err
	}
	if err := loopBack(iface); err != nil {
		return "", fmt.Errorf("it fails on %s (%w); allow multicast in the firewall, or try another --interface", iface.Name, err)
	}
	return "works within this machine on " + iface.Name + "; the LAN is not tried", nil
}

func loopBack(iface *net.Interface) error {
	conn, err := net.ListenUDP("udp4", nil)
	if err != nil {
		return err
	}
	defer conn.Close()
	options := ipv4.NewPacketConn(conn)
	err = errors.Join(options.SetMulticastInterface(iface), options.SetMulticastTTL(0), options.SetMulticastLoopback(true),
		conn.SetDeadline(time.Now().Add(2*time.Second)))
	if err != nil {
		return err
	}
	if _, err := conn.WriteToUDP([]byte("isc"), &net.UDPAddr{IP: net.IPv4allsys, Port: conn.LocalAddr().(*net.UDPAddr).Port}); err != nil {
		return err
	}
	_, err = conn.Read(make([]byte, 16))
	return err
}
