package identity

import (
	"crypto/ecdh"
	"fmt"
)

// SharedSecret returns what only this identity and the holder of key can work
// out: their X25519 secret. It is the same for ever, so derive keys from it.
func (s *Store) SharedSecret(key []byte) ([]byte, error) {
	public, err := ecdh.X25519().NewPublicKey(key)
	if err != nil {
		return nil, fmt.Errorf("a contact's key is damaged: %w", err)
	}
	return s.key.ECDH(public)
}
