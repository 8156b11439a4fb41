package nat

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
)

// maxTURNMessage is room for the largest datagram that a tunnel carries and TURN's wrapping, in bytes.
const maxTURNMessage = 2048 + 128

// A wire carries whole TURN messages to and from a server.
type wire interface {
	// read returns the next message, which is good until the next read.
	read() ([]byte, error)
	// write neither blocks nor keeps the message. It may drop it.
	write(message []byte, class trafficClass)
	// reliable reports whether control traffic is sure to arrive.
	reliable() bool
	close()
}

// A handshakeError means that TCP connected and TLS then failed.
type handshakeError struct{ error }

func (e handshakeError) Unwrap() error { return e.error }

// dialWire connects to a server. If from is valid, it is the local address.
func dialWire(ctx context.Context, from netip.Addr, server netip.AddrPort, via transport, account *TURN) (wire, error) {
	var dialer net.Dialer
	var local netip.AddrPort
	if from.IsValid() {
		local = netip.AddrPortFrom(from, 0)
	}
	if via == viaUDP {
		conn, err := dialer.DialUDP(ctx, "udp", local, server)
		if err != nil {
			return nil, err
		}
		_ = conn.SetReadBuffer(1 << 20) // A key frame comes in a burst. The default only loses more of it.
		return &datagramWire{conn: conn}, nil
	}
	socket, err := dialer.DialTCP(ctx, "tcp", local, server)
	if err != nil {
		return nil, err
	}
	if via == viaTCP {
		return newStreamWire(socket, limitUnsent(socket)), nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if account.tls != nil {
		config = account.tls.Clone()
	}
	if config.ServerName == "" {
		config.ServerName = account.Host
	}
	conn := tls.Client(socket, config)
	if err := conn.HandshakeContext(ctx); err != nil {
		socket.Close()
		return nil, handshakeError{err}
	}
	return newStreamWire(conn, limitUnsent(socket)), nil
}

// A datagramWire is TURN over UDP.
type datagramWire struct {
	conn   *net.UDPConn
	buffer [maxTURNMessage]byte
}

func (w *datagramWire) read() ([]byte, error) {
	for {
		// Other errors come from ICMP, which anybody can forge and a change of network can cause.
		n, err := w.conn.Read(w.buffer[:])
		if err == nil || errors.Is(err, net.ErrClosed) {
			return w.buffer[:n], err
		}
	}
}

func (w *datagramWire) write(message []byte, _ trafficClass) { _, _ = w.conn.Write(message) }
func (w *datagramWire) reliable() bool                       { return false }
func (w *datagramWire) close()                               { w.conn.Close() }
