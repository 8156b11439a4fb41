// Package cast carries a transport/multicast stream over real sockets,
// encrypted under an invite and signed by its sender.
package cast

import (
	"bytes"
	"crypto/cipher"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"slices"

	"golang.org/x/crypto/chacha20poly1305"

	"isc/transport"
	"isc/transport/multicast"
)

// A datagram is a version byte, a random nonce, and then, encrypted: a message
// and, if it is the sender's, the sender's public key and signature.
//
// Every watcher can encrypt, so only the signature tells the sender from them.
// The invite's secret is a hash of the public key, which is never sent in the
// clear. So the one secret both opens the stream and says who may sign it.
const (
	version    = 0xC8
	headerSize = 1 + chacha20poly1305.NonceSizeX
	proofSize  = ed25519.PublicKeySize + ed25519.SignatureSize
)

func secretOf(key ed25519.PublicKey) transport.Secret {
	sum := sha256.Sum256(append([]byte("isc cast"), key...))
	return transport.Secret(sum[:])
}

type sealer struct {
	secret transport.Secret
	aead   cipher.AEAD
	signer ed25519.PrivateKey // nil for a watcher
}

func newSealer(secret transport.Secret, signer ed25519.PrivateKey) (*sealer, error) {
	key, err := hkdf.Key(sha256.New, secret[:], nil, "isc cast", chacha20poly1305.KeySize)
	if err != nil {
		return nil, err
	}
	aead, err := chacha20poly1305.NewX(key)
	return &sealer{secret, aead, signer}, err
}

func (s *sealer) seal(message []byte) []byte {
	if s.signer != nil {
		message = slices.Concat(message, s.signer.Public().(ed25519.PublicKey), ed25519.Sign(s.signer, message))
	}
	header := make([]byte, headerSize, headerSize+len(message)+s.aead.Overhead())
	header[0] = version
	rand.Read(header[1:])
	return s.aead.Seal(header, header[1:], message, []byte{version})
}

// open decrypts in place. It returns nil for what is not authentic, and, to the sender, for its own messages.
func (s *sealer) open(datagram []byte) []byte {
	if len(datagram) < headerSize || datagram[0] != version {
		return nil
	}
	body := datagram[headerSize:]
	message, err := s.aead.Open(body[:0], datagram[1:headerSize], body, []byte{version})
	switch n := len(message) - proofSize; {
	case err != nil:
		return nil
	case !multicast.FromSender(message):
		return message
	case n > 0 && s.signer == nil:
		key, signature := message[n:][:ed25519.PublicKeySize], message[n+ed25519.PublicKeySize:]
		if named := secretOf(key); bytes.Equal(named[:], s.secret[:]) && ed25519.Verify(key, message[:n], signature) {
			return message[:n]
		}
	}
	return nil
}
