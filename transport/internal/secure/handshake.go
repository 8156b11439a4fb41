// Package secure turns a shared secret into an encrypted session: the Noise
// XXpsk0 handshake, then sealed datagrams with a replay window.
package secure

import (
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/flynn/noise"

	"isc/transport/internal/wire"
)

const (
	// initiationSize exceeds any answer, so that isc cannot amplify a flood.
	initiationSize = 512
	macSize        = 16
	prefixSize     = 3 // kind and session index
)

// ErrForeign means that a datagram was not made by a holder of the secret.
var ErrForeign = errors.New("not made with this secret")

// Keys are what one side brings to a handshake.
type Keys struct {
	static   noise.DHKey
	psk, mac []byte
	random   io.Reader // Tests set this source of ephemeral keys; nil means the system's.
}

// NewKeys combines an X25519 identity with the secret of an invite.
func NewKeys(identity *ecdh.PrivateKey, secret []byte) (*Keys, error) {
	derived, err := hkdf.Key(sha256.New, secret, nil, "isc handshake", 64)
	if err != nil {
		return nil, err
	}
	static := noise.DHKey{Private: identity.Bytes(), Public: identity.PublicKey().Bytes()}
	return &Keys{static: static, psk: derived[:32], mac: derived[32:]}, nil
}

// sum is the outer MAC of a handshake datagram. As in WireGuard, it keeps junk
// away from Noise, where a bad message would cost time and spoil the state.
func (k *Keys) sum(b []byte) []byte {
	h := hmac.New(sha256.New, k.mac)
	h.Write(b)
	return h.Sum(nil)[:macSize]
}

// Made reports whether a holder of the secret made the handshake datagram.
func (k *Keys) Made(datagram []byte) bool {
	n := len(datagram) - macSize
	return n >= prefixSize && hmac.Equal(datagram[n:], k.sum(datagram[:n]))
}

// A Handshake is one side of an exchange of three datagrams.
type Handshake struct {
	keys        *Keys
	state       *noise.HandshakeState
	local, peer Hello
}

func newHandshake(keys *Keys, local Hello, initiator bool) (*Handshake, error) {
	state, err := noise.NewHandshakeState(noise.Config{
		CipherSuite:   noise.NewCipherSuite(noise.DH25519, noise.CipherAESGCM, noise.HashSHA256),
		Random:        keys.random,
		Pattern:       noise.HandshakeXX,
		Initiator:     initiator,
		Prologue:      []byte("isc"),
		PresharedKey:  keys.psk,
		StaticKeypair: keys.static,
	})
	return &Handshake{keys: keys, state: state, local: local}, err
}

// Initiate starts a handshake and returns its first datagram.
func Initiate(keys *Keys, local Hello) (*Handshake, []byte, error) {
	h, err := newHandshake(keys, local, true)
	if err != nil {
		return nil, nil, err
	}
	const noiseOverhead = 32 + 16 // ephemeral key and tag
	padded := make([]byte, initiationSize-prefixSize-noiseOverhead-macSize)
	copy(padded, local.encode())
	initiation, _, _, err := h.write(wire.Initiation, padded)
	return h, initiation, err
}

// Respond answers an initiation.
func Respond(keys *Keys, local Hello, initiation []byte) (*Handshake, []byte, error) {
	if len(initiation) < initiationSize {
		return nil, nil, ErrForeign
	}
	h, err := newHandshake(keys, local, false)
	if err != nil {
		return nil, nil, err
	}
	if err := h.readHello(initiation); err != nil {
		return nil, nil, err
	}
	response, _, _, err := h.write(wire.Response, local.encode())
	return h, response, err
}

// Confirm takes the response and ends the initiator's side. It returns the
// last datagram of the handshake.
func (h *Handshake) Confirm(response []byte) (*Session, []byte, error) {
	if err := h.readHello(response); err != nil {
		return nil, nil, err
	}
	confirmation, out, in, err := h.write(wire.Confirmation, nil)
	if err != nil {
		return nil, nil, err
	}
	return newSession(h, out, in), confirmation, nil
}

// Finish takes the confirmation and ends the responder's side.
func (h *Handshake) Finish(confirmation []byte) (*Session, error) {
	_, in, out, err := h.read(confirmation)
	if err != nil {
		return nil, err
	}
	return newSession(h, out, in), nil
}

func (h *Handshake) write(kind byte, payload []byte) (datagram []byte, first, second *noise.CipherState, err error) {
	datagram = binary.BigEndian.AppendUint16([]byte{kind}, h.peer.Index)
	datagram, first, second, err = h.state.WriteMessage(datagram, payload)
	return append(datagram, h.keys.sum(datagram)...), first, second, err
}

func (h *Handshake) read(datagram []byte) (payload []byte, first, second *noise.CipherState, err error) {
	if !h.keys.Made(datagram) {
		return nil, nil, nil, ErrForeign
	}
	return h.state.ReadMessage(nil, datagram[prefixSize:len(datagram)-macSize])
}

func (h *Handshake) readHello(datagram []byte) error {
	payload, _, _, err := h.read(datagram)
	if err != nil {
		return err
	}
	var ok bool
	h.peer, ok = parseHello(payload)
	if !ok {
		return fmt.Errorf("malformed hello of %d bytes", len(payload))
	}
	return nil
}

// Index returns the session index to which a response, a confirmation or a
// sealed datagram is addressed.
func Index(datagram []byte) (index uint16, ok bool) {
	if len(datagram) < prefixSize {
		return 0, false
	}
	return binary.BigEndian.Uint16(datagram[1:]), true
}

// Refusal returns the answer to an initiation made with another secret, or nil
// if the datagram is not the size of one. It proves nothing, but lets the
// caller tell a wrong secret from an absent host.
func Refusal(initiation []byte) []byte {
	if len(initiation) < initiationSize {
		return nil
	}
	return append([]byte{wire.Refusal}, initiation[len(initiation)-macSize:]...)
}
