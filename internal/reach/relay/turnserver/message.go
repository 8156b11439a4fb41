package turnserver

import (
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pion/stun/v4"
)

// success is the error code of a request that did not fail.
const success stun.ErrorCode = 0

// understood are the attributes that a request may insist on. Any other gets error 420, and the client tries without it.
var understood = []stun.AttrType{
	stun.AttrUsername, stun.AttrRealm, stun.AttrNonce, stun.AttrRequestedTransport, stun.AttrRequestedAddressFamily,
	stun.AttrLifetime, stun.AttrXORPeerAddress, stun.AttrChannelNumber, stun.AttrEvenPort,
}

// A request is a STUN request and its reply in the making.
type request struct {
	*stun.Message
	client client
	now    time.Time
	user   string
	key    stun.MessageIntegrity // It is nil until the request is authenticated.
	reply  []stun.Setter
}

func (s *Server) handleSTUN(c client, raw []byte) {
	if !stun.IsMessage(raw) {
		return
	}
	m := &stun.Message{Raw: raw}
	if m.Decode() != nil {
		return
	}
	if m.Type == stun.NewType(stun.MethodSend, stun.ClassIndication) {
		s.handleSend(c, m)
		return
	}
	if m.Type.Class != stun.ClassRequest {
		return
	}
	r := &request{Message: m, client: c, now: time.Now()}
	code := s.handleRequest(r)
	if r.key == nil && c.stream == nil && !s.replies.allow(c.addr.Addr()) {
		return
	}
	s.respond(r, code)
}

func (s *Server) handleRequest(r *request) stun.ErrorCode {
	if r.Type.Method == stun.MethodBinding {
		r.reply = append(r.reply, xorAddress{stun.AttrXORMappedAddress, r.client.addr})
		return success
	}
	if code := s.authenticate(r); code != success {
		return code
	}
	var unknown stun.UnknownAttributes
	for _, attribute := range r.Attributes {
		if attribute.Type.Required() && !slices.Contains(understood, attribute.Type) {
			unknown = append(unknown, attribute.Type)
		}
	}
	if len(unknown) > 0 {
		r.reply = append(r.reply, unknown)
		return stun.CodeUnknownAttribute
	}
	return s.handleTURN(r)
}

func (s *Server) respond(r *request, code stun.ErrorCode) {
	class := stun.ClassSuccessResponse
	if code != success {
		class = stun.ClassErrorResponse
		r.reply = append(r.reply, code)
	}
	if code == stun.CodeUnauthorized || code == stun.CodeStaleNonce {
		r.reply = append(r.reply, stun.NewRealm(realm), stun.NewNonce(s.nonce(r.client, r.now)))
	}
	if r.key != nil {
		r.reply = append(r.reply, r.key)
	}
	header := []stun.Setter{stun.NewTransactionIDSetter(r.TransactionID), stun.NewType(r.Type.Method, class)}
	response, err := stun.Build(slices.Concat(header, r.reply, []stun.Setter{stun.Fingerprint})...)
	if err == nil {
		r.client.send(response.Raw)
	}
}

// An xorAddress is an attribute in the format of XOR-MAPPED-ADDRESS.
type xorAddress struct {
	kind stun.AttrType
	addr netip.AddrPort
}

func (x xorAddress) AddTo(m *stun.Message) error {
	return stun.XORMappedAddress{IP: x.addr.Addr().AsSlice(), Port: int(x.addr.Port())}.AddToAs(m, x.kind)
}

// peersOf returns every XOR-PEER-ADDRESS of a message, or nothing if one is malformed.
func peersOf(m *stun.Message) (peers []netip.AddrPort) {
	for _, attribute := range m.Attributes {
		if attribute.Type != stun.AttrXORPeerAddress {
			continue
		}
		if size := len(attribute.Value) - 4; size != net.IPv4len && size != net.IPv6len {
			return nil
		}
		// The library reads only the first attribute of a type.
		single := &stun.Message{TransactionID: m.TransactionID, Attributes: stun.Attributes{attribute}}
		var peer stun.XORMappedAddress
		if peer.GetFromAs(single, stun.AttrXORPeerAddress) != nil {
			return nil
		}
		ip, _ := netip.AddrFromSlice(peer.IP)
		peers = append(peers, netip.AddrPortFrom(ip.Unmap(), uint16(peer.Port)))
	}
	return peers
}

// word returns an attribute of four bytes.
func word(m *stun.Message, kind stun.AttrType) (value uint32, ok bool) {
	raw, err := m.Get(kind)
	if err != nil || len(raw) != 4 {
		return 0, false
	}
	return binary.BigEndian.Uint32(raw), true
}

func lifetime(d time.Duration) stun.Setter {
	return stun.RawAttribute{Type: stun.AttrLifetime, Value: binary.BigEndian.AppendUint32(nil, uint32(d/time.Second))}
}
