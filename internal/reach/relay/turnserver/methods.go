package turnserver

import (
	"errors"
	"net/netip"

	"github.com/pion/stun/v4"
)

const (
	protocolUDP = 17
	familyIPv4  = 1
	familyIPv6  = 2

	// RFC 8656 ends the channel numbers at 0x4FFF, but clients of RFC 5766 use them all.
	minChannel = 0x4000
	maxChannel = 0x7FFF
)

// handleTURN carries out a request that has been authenticated.
func (s *Server) handleTURN(r *request) stun.ErrorCode {
	s.mu.Lock()
	defer s.mu.Unlock()
	a := s.byClient[r.client]
	switch {
	case r.Type.Method == stun.MethodAllocate:
		return s.allocate(r, a)
	case a == nil:
		return stun.CodeAllocMismatch
	case a.user != r.user:
		return stun.CodeWrongCredentials
	case r.Type.Method == stun.MethodRefresh:
		return s.refresh(r, a)
	case r.Type.Method == stun.MethodCreatePermission:
		return s.permit(r, a, peersOf(r.Message))
	case r.Type.Method == stun.MethodChannelBind:
		return s.bindChannel(r, a)
	default:
		return stun.CodeBadRequest
	}
}

// allocate follows RFC 8656, section 7.2. The client's allocation is a, if it has one already.
func (s *Server) allocate(r *request, a *allocation) stun.ErrorCode {
	if a == nil {
		if code := s.newAllocation(r); code != success {
			return code
		}
		a = s.byClient[r.client]
	}
	if a.request != r.TransactionID {
		return stun.CodeAllocMismatch
	}
	r.reply = append(r.reply, xorAddress{stun.AttrXORRelayedAddress, a.relayed},
		xorAddress{stun.AttrXORMappedAddress, r.client.addr}, lifetime(a.expiry.Sub(r.now)))
	return success
}

func (s *Server) newAllocation(r *request) stun.ErrorCode {
	transport, ok := word(r.Message, stun.AttrRequestedTransport)
	if !ok {
		return stun.CodeBadRequest
	}
	if transport>>24 != protocolUDP {
		return stun.CodeUnsupportedTransProto
	}
	public, ok := s.publicAddress(r)
	if !ok {
		return stun.CodeAddrFamilyNotSupported
	}
	evenPort, _ := r.Get(stun.AttrEvenPort)
	reserveNext := len(evenPort) > 0 && evenPort[0]&0x80 != 0 // Only RTP without rtcp-mux wants that, and it is not offered.
	if s.closed || reserveNext {
		return stun.CodeInsufficientCapacity
	}
	lease, err := s.config.Admit(r.user)
	if errors.Is(err, ErrQuota) {
		return stun.CodeAllocQuotaReached
	}
	if err != nil {
		return stun.CodeUnauthorized
	}
	socket, relayed, ok := s.openPort(public, len(evenPort) > 0)
	if !ok {
		lease.Release()
		return stun.CodeInsufficientCapacity
	}
	s.add(&allocation{
		client: r.client, user: r.user, lease: lease, relayed: relayed, socket: socket,
		request: r.TransactionID, expiry: r.now.Add(allocationLifetime),
	})
	return success
}

// publicAddress returns the address of the family that was asked for. If none was, it prefers IPv4.
func (s *Server) publicAddress(r *request) (netip.Addr, bool) {
	family, asked := word(r.Message, stun.AttrRequestedAddressFamily)
	for _, ip := range s.config.Public {
		if ip.Is4() && (!asked || family>>24 == familyIPv4) || ip.Is6() && family>>24 == familyIPv6 {
			return ip, true
		}
	}
	return s.config.Public[0], !asked
}

// refresh grants one lifetime whatever is asked, so that a client that vanished soon stops counting against its quota.
func (s *Server) refresh(r *request, a *allocation) stun.ErrorCode {
	if seconds, ok := word(r.Message, stun.AttrLifetime); ok && seconds == 0 {
		s.release(a)
		r.reply = append(r.reply, lifetime(0))
		return success
	}
	a.expiry = r.now.Add(allocationLifetime)
	r.reply = append(r.reply, lifetime(allocationLifetime))
	return success
}

// permit installs a permission for all of peers, or for none.
func (s *Server) permit(r *request, a *allocation, peers []netip.AddrPort) stun.ErrorCode {
	if len(peers) == 0 {
		return stun.CodeBadRequest
	}
	total := len(a.permissions)
	for _, peer := range peers {
		if peer.Addr().Is4() != a.relayed.Addr().Is4() {
			return stun.CodePeerAddrFamilyMismatch
		}
		if !s.guard.allows(peer.Addr()) {
			return stun.CodeForbidden
		}
		if !a.permits(peer) {
			total++
		}
	}
	if total > maxPeers {
		return stun.CodeInsufficientCapacity
	}
	for _, peer := range peers {
		a.permissions[peer.Addr()] = r.now.Add(permissionLifetime)
	}
	return success
}

// bindChannel follows RFC 8656, section 12.2.
func (s *Server) bindChannel(r *request, a *allocation) stun.ErrorCode {
	value, _ := word(r.Message, stun.AttrChannelNumber)
	number, peers := uint16(value>>16), peersOf(r.Message)
	if number < minChannel || number > maxChannel || len(peers) != 1 {
		return stun.CodeBadRequest
	}
	bound := a.channels[number]
	if bound != a.byPeer[peers[0]] {
		return stun.CodeBadRequest // The number or the peer is bound to something else.
	}
	if bound == nil && len(a.channels) >= maxPeers {
		return stun.CodeInsufficientCapacity
	}
	if code := s.permit(r, a, peers); code != success {
		return code
	}
	c := &channel{number: number, peer: peers[0], expiry: r.now.Add(channelLifetime)}
	a.channels[c.number], a.byPeer[c.peer] = c, c
	return success
}

// handleSend forwards a Send indication, which a client uses until it has a channel.
func (s *Server) handleSend(c client, m *stun.Message) {
	peers := peersOf(m)
	data, err := m.Get(stun.AttrData)
	if err != nil || len(peers) != 1 {
		return
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	if a := s.byClient[c]; a != nil {
		s.toPeer(a, peers[0], append(make([]byte, headroom, headroom+len(data)), data...))
	}
}
