package secure

import (
	"encoding/binary"
	"slices"

	"github.com/flynn/noise"

	"isc/transport/internal/wire"
)

const (
	// HeaderSize is the clear part of a sealed datagram, in bytes: kind,
	// session index and a 40-bit counter.
	HeaderSize = 8
	// Overhead is what sealing adds, in bytes.
	Overhead = HeaderSize + 16
	// MaxCounter is the last counter that a session may use.
	MaxCounter = 1<<40 - 1
	// maxFailures is AES-GCM's integrity limit for forgeries of up to 2^16 bytes (RFC 9001, section 6.6).
	maxFailures = 1 << 52
)

// A Session seals and opens datagrams. Seal and Open may run at the same time,
// but neither may run at the same time as itself.
type Session struct {
	Peer    Hello
	PeerKey []byte // X25519 public key

	out, in  *keyring
	seen     replayWindow
	failures uint64 // datagrams that failed authentication, under any key
}

func newSession(h *Handshake, out, in *noise.CipherState) *Session {
	rekey := slices.Contains(h.local.Features, RekeyFeature) && slices.Contains(h.peer.Features, RekeyFeature)
	return &Session{Peer: h.peer, PeerKey: h.state.PeerStatic(), out: newKeyring(out, rekey), in: newKeyring(in, rekey)}
}

// Seal encrypts in place. datagram is HeaderSize free bytes and then the
// frames, with capacity for the tag. Each counter must be higher than the last.
func (s *Session) Seal(datagram []byte, counter uint64) []byte {
	binary.BigEndian.PutUint64(datagram, wire.Sealed<<56|uint64(s.Peer.Index)<<40|counter)
	header := datagram[:HeaderSize]
	s.out.advance(counter)
	return s.out.cipherFor(counter).Seal(header, s.out.nonceFor(counter), datagram[HeaderSize:], header)
}

// Open decrypts in place. It refuses what is forged, replayed or too old to tell.
func (s *Session) Open(datagram []byte) (frames []byte, counter uint64, ok bool) {
	if len(datagram) < Overhead || s.IntegrityLimitReached() {
		return nil, 0, false
	}
	counter = binary.BigEndian.Uint64(datagram) & MaxCounter
	aead, body := s.in.cipherFor(counter), datagram[HeaderSize:]
	if aead == nil {
		return nil, 0, false
	}
	frames, err := aead.Open(body[:0], s.in.nonceFor(counter), body, datagram[:HeaderSize])
	if err != nil {
		s.failures++
		return nil, 0, false
	}
	s.in.advance(counter)
	return frames, counter, s.seen.admit(counter)
}

// IntegrityLimitReached reports whether so many forgeries have been tried that
// Open refuses everything. It may not run at the same time as Open.
func (s *Session) IntegrityLimitReached() bool { return s.failures >= maxFailures }
