package secure

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"errors"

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
)

// A Session seals and opens datagrams. Seal and Open may run at the same time,
// but neither may run at the same time as itself.
type Session struct {
	Peer    Hello
	PeerKey []byte // X25519 public key

	out, in direction
	seen    replayWindow
}

// direction is Noise's AESGCM cipher, rebuilt from the key because the
// library's own allocates a nonce for every message.
type direction struct {
	aead  cipher.AEAD
	nonce [12]byte
}

func newSession(h *Handshake, out, in *noise.CipherState) (*Session, error) {
	s := &Session{Peer: h.peer, PeerKey: h.state.PeerStatic()}
	return s, errors.Join(s.out.setKey(out.UnsafeKey()), s.in.setKey(in.UnsafeKey()))
}

func (d *direction) setKey(key [32]byte) error {
	block, err := aes.NewCipher(key[:])
	if err != nil {
		return err
	}
	d.aead, err = cipher.NewGCM(block)
	return err
}

func (d *direction) nonceFor(counter uint64) []byte {
	binary.BigEndian.PutUint64(d.nonce[4:], counter)
	return d.nonce[:]
}

// Seal encrypts in place. datagram is HeaderSize free bytes and then the
// frames, with capacity for the tag. No counter may be used twice.
func (s *Session) Seal(datagram []byte, counter uint64) []byte {
	binary.BigEndian.PutUint64(datagram, wire.Sealed<<56|uint64(s.Peer.Index)<<40|counter)
	header := datagram[:HeaderSize]
	return s.out.aead.Seal(header, s.out.nonceFor(counter), datagram[HeaderSize:], header)
}

// Open decrypts in place. It refuses what is forged, replayed or too old to tell.
func (s *Session) Open(datagram []byte) (frames []byte, counter uint64, ok bool) {
	if len(datagram) < Overhead {
		return nil, 0, false
	}
	counter = binary.BigEndian.Uint64(datagram) & MaxCounter
	body := datagram[HeaderSize:]
	frames, err := s.in.aead.Open(body[:0], s.in.nonceFor(counter), body, datagram[:HeaderSize])
	return frames, counter, err == nil && s.seen.admit(counter)
}
