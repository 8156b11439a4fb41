package mailbox

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"

	"golang.org/x/crypto/chacha20poly1305"
)

const idSize = 16 // bytes

// keys are what both sides derive from a secret and a name.
type keys struct {
	mailbox string
	aead    cipher.AEAD
}

func deriveKeys(secret []byte, name string) (keys, error) {
	derived, err := hkdf.Key(sha256.New, secret, []byte(appID), name, idSize+chacha20poly1305.KeySize)
	if err != nil {
		return keys{}, err
	}
	aead, err := chacha20poly1305.NewX(derived[idSize:])
	return keys{hex.EncodeToString(derived[:idSize]), aead}, err
}

// side disguises a role, so that the server cannot link one mailbox to another by it.
func (k keys) side(role string) string {
	sum := sha256.Sum256([]byte(k.mailbox + role))
	return hex.EncodeToString(sum[:8])
}

// seal makes the frame that adds a message. Its phase is the nonce, which also
// tells one message from another. The side is authenticated, so that the server
// cannot hand a message back to its sender as the other side's.
func (k keys) seal(side string, message []byte) frame {
	nonce := make([]byte, k.aead.NonceSize())
	rand.Read(nonce)
	sealed := k.aead.Seal(nil, nonce, message, []byte(side))
	return frame{Type: "add", Phase: hex.EncodeToString(nonce), Body: hex.EncodeToString(sealed)}
}

func (k keys) unseal(f frame) (message []byte, ok bool) {
	nonce, err := hex.DecodeString(f.Phase)
	// A second spelling of the phase, in capitals, would pass for a new message.
	if err != nil || len(nonce) != k.aead.NonceSize() || hex.EncodeToString(nonce) != f.Phase {
		return nil, false
	}
	sealed, err := hex.DecodeString(f.Body)
	if err != nil {
		return nil, false
	}
	message, err = k.aead.Open(nil, nonce, sealed, []byte(f.Side))
	return message, err == nil
}
