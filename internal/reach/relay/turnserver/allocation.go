package turnserver

import (
	"encoding/binary"
	"maps"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"

	"github.com/pion/stun/v4"
)

// These lifetimes are those of RFC 8656.
const (
	allocationLifetime = 10 * time.Minute
	permissionLifetime = 5 * time.Minute
	channelLifetime    = 10 * time.Minute
)

const (
	// maxPeers bounds both the permissions and the channels of an allocation.
	maxPeers = 512

	// portTries is how many ports are tried for an allocation before the server calls itself full.
	portTries = 256

	channelHeaderSize = 4

	// headroom is the space before each payload, so that it can become ChannelData without being copied.
	// A "packet" in this package is a payload with its headroom.
	headroom = channelHeaderSize
)

// An allocation is a port that the server holds for a client.
type allocation struct {
	client  client
	user    string
	lease   Lease
	relayed netip.AddrPort
	socket  *net.UDPConn
	request [stun.TransactionIDSize]byte // The request that made it may be repeated.

	expiry      time.Time
	permissions map[netip.Addr]time.Time
	channels    map[uint16]*channel
	byPeer      map[netip.AddrPort]*channel
}

type channel struct {
	number uint16
	peer   netip.AddrPort
	expiry time.Time
}

func isChannelData(message []byte) bool {
	return len(message) >= channelHeaderSize && message[0]>>6 == 1
}

func channelHeader(message []byte) (number uint16, size int) {
	return binary.BigEndian.Uint16(message), int(binary.BigEndian.Uint16(message[2:]))
}

// openPort opens a socket that peers reach at public. It starts at a random port, as RFC 8656, section 7.2, advises.
func (s *Server) openPort(public netip.Addr, even bool) (*net.UDPConn, netip.AddrPort, bool) {
	network, local := "udp6", s.config.Bind
	if public.Is4() {
		network = "udp4"
	}
	if s.guard.onInterface[public] {
		local = public
	}
	count := int(s.config.MaxPort-s.config.MinPort) + 1
	first := rand.IntN(count)
	for i := range min(count, portTries) {
		port := s.config.MinPort + uint16((first+i)%count)
		if even && port%2 != 0 {
			continue
		}
		socket, err := net.ListenUDP(network, &net.UDPAddr{IP: local.AsSlice(), Port: int(port)})
		if err == nil {
			return socket, netip.AddrPortFrom(public, port), true
		}
	}
	return nil, netip.AddrPort{}, false
}

// add starts an allocation. The caller holds s.mu.
func (s *Server) add(a *allocation) {
	a.permissions = map[netip.Addr]time.Time{}
	a.channels = map[uint16]*channel{}
	a.byPeer = map[netip.AddrPort]*channel{}
	s.byClient[a.client], s.byRelay[a.relayed] = a, a
	if a.client.stream != nil {
		a.client.stream.keepOpen()
	}
	s.running.Go(func() { s.readPeers(a) })
}

// release ends an allocation. The caller holds s.mu.
func (s *Server) release(a *allocation) {
	delete(s.byClient, a.client)
	delete(s.byRelay, a.relayed)
	a.socket.Close()
	a.lease.Release()
	if a.client.stream != nil {
		a.client.stream.closeIfUnused()
	}
}

func (a *allocation) expirePeers(now time.Time) {
	maps.DeleteFunc(a.permissions, func(_ netip.Addr, expiry time.Time) bool { return now.After(expiry) })
	for _, c := range a.channels {
		if now.After(c.expiry) {
			delete(a.channels, c.number)
			delete(a.byPeer, c.peer)
		}
	}
}

func (a *allocation) permits(peer netip.AddrPort) bool {
	_, ok := a.permissions[peer.Addr()]
	return ok
}

// spend reports whether the user's bandwidth has room for a packet. Its headers count, so that empty ones are not free.
func (a *allocation) spend(packet []byte) bool {
	const headers = 28 // of IPv4 and UDP, in bytes
	return a.lease.Bandwidth.AllowN(time.Now(), headers+len(packet)-headroom)
}

// toPeer forwards what a client sent. The caller holds s.mu for reading.
func (s *Server) toPeer(a *allocation, peer netip.AddrPort, packet []byte) {
	if !a.permits(peer) || !a.spend(packet) {
		return
	}
	if !s.guard.own[peer.Addr()] {
		sendOrDrop(a.socket, packet[headroom:], peer)
		return
	}
	// Of this machine's ports only allocations can be reached. The network is left out, since a cloud's NAT may not loop back.
	if other := s.byRelay[peer]; other != nil && other.permits(a.relayed) {
		other.toClient(a.relayed, packet)
	}
}

func (s *Server) readPeers(a *allocation) {
	readDatagrams(a.socket, func(packet []byte, from netip.AddrPort) {
		s.mu.RLock()
		defer s.mu.RUnlock()
		if a.permits(from) && !s.guard.own[from.Addr()] && a.spend(packet) {
			a.toClient(from, packet)
		}
	})
}

// toClient forwards what a peer sent. The caller holds Server.mu for reading.
func (a *allocation) toClient(from netip.AddrPort, packet []byte) {
	if c := a.byPeer[from]; c != nil {
		binary.BigEndian.PutUint16(packet, c.number)
		binary.BigEndian.PutUint16(packet[2:], uint16(len(packet)-headroom))
		a.client.send(packet)
		return
	}
	indication, err := stun.Build(stun.TransactionID, stun.NewType(stun.MethodData, stun.ClassIndication),
		xorAddress{stun.AttrXORPeerAddress, from}, stun.RawAttribute{Type: stun.AttrData, Value: packet[headroom:]})
	if err == nil {
		a.client.send(indication.Raw)
	}
}
