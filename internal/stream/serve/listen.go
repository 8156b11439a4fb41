package serve

import (
	"errors"
	"net"

	"golang.org/x/net/netutil"
)

const (
	maxConnections = 4096      // Further connections wait until one ends.
	sendBuffer     = 256 << 10 // It is in bytes. The kernel's own megabytes would hide a stall for a minute.
)

// listen starts a server on a TCP address and a pair of UDP ports beside it.
func (s *Server) listen(address string) error {
	tcp, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	media, control, err := listenPair(tcp.Addr().(*net.TCPAddr))
	if err != nil {
		tcp.Close()
		return err
	}
	s.udpSocket.open(media)
	server := s.rtsp
	server.RTSPAddress = address
	server.UDPRTPAddress, server.UDPRTCPAddress = media.LocalAddr().String(), control.LocalAddr().String()
	listener := netutil.LimitListener(smallBufferListener{tcp}, maxConnections)
	if !s.config.AllowTunnels {
		listener = noTunnelListener{listener, s.config.Log}
	}
	server.Listen = func(_, _ string) (net.Listener, error) { return listener, nil }
	server.ListenPacket = func(_, address string) (net.PacketConn, error) {
		if address == server.UDPRTPAddress {
			return media, nil
		}
		return control, nil
	}
	return server.Start()
}

// listenPair binds an even port and the next (RFC 3550 section 11), starting
// from the TCP port's number so that a firewall rule can name them.
func listenPair(near *net.TCPAddr) (media, control *net.UDPConn, err error) {
	const tries = 64
	for i := range tries {
		port := near.Port&^1 + 2*i
		media, err = net.ListenUDP("udp", &net.UDPAddr{IP: near.IP, Zone: near.Zone, Port: port})
		if err != nil {
			continue
		}
		control, err = net.ListenUDP("udp", &net.UDPAddr{IP: near.IP, Zone: near.Zone, Port: port + 1})
		if err == nil {
			return media, control, nil
		}
		media.Close()
	}
	return nil, nil, errors.Join(errors.New("no pair of UDP ports is free"), err)
}

type smallBufferListener struct{ net.Listener }

func (l smallBufferListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(sendBuffer) // The default works too.
	}
	return conn, err
}
