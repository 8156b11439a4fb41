package secure

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"

	"github.com/flynn/noise"
)

// RekeyFeature gives each epoch of counters a key of its own, if both hellos list it.
const RekeyFeature = "transport.rekey"

const (
	// epochSize is how many datagrams one key seals. AES-GCM's confidentiality limit
	// is 2^28 datagrams of up to 2^11 bytes (RFC 9001, appendix B.1.1).
	epochSize = 1 << 22
	// epochsAhead is how many keys are derived before they are needed, so that
	// whole epochs may be lost and a forged counter causes no derivation.
	epochsAhead = 2
)

// A keyring holds the keys of one direction: those of the current epoch, the one
// before it and epochsAhead after it. The counter says which key sealed a
// datagram, so a change of key needs no message that could be lost.
type keyring struct {
	chain   *noise.CipherState // holds the newest key; nil if the session does not rekey
	current uint64
	ciphers [epochsAhead + 2]cipher.AEAD // indexed by epoch, modulo the length
	nonce   [12]byte
}

func newKeyring(state *noise.CipherState, rekey bool) *keyring {
	k := &keyring{}
	k.ciphers[0] = newAEAD(state)
	if rekey {
		k.chain = state
		for epoch := uint64(1); epoch <= epochsAhead; epoch++ {
			k.derive(epoch)
		}
	}
	return k
}

// newAEAD rebuilds Noise's AESGCM cipher, because the library's own allocates a nonce for every message.
func newAEAD(state *noise.CipherState) cipher.AEAD {
	key := state.UnsafeKey()
	block, err := aes.NewCipher(key[:])
	if err != nil {
		panic(err) // Noise has already made the same calls with this key.
	}
	aead, err := cipher.NewGCM(block)
	if err != nil {
		panic(err)
	}
	return aead
}

// derive stores the next key of the chain as that of epoch.
func (k *keyring) derive(epoch uint64) {
	k.chain.Rekey()
	k.ciphers[epoch%uint64(len(k.ciphers))] = newAEAD(k.chain)
}

// advance makes counter's epoch the current one, if it is later.
func (k *keyring) advance(counter uint64) {
	for k.chain != nil && k.current < counter/epochSize {
		k.current++
		k.derive(k.current + epochsAhead)
	}
}

// cipherFor returns nil if counter's key has been dropped or is too far ahead.
func (k *keyring) cipherFor(counter uint64) cipher.AEAD {
	if k.chain == nil {
		return k.ciphers[0]
	}
	epoch := counter / epochSize
	if epoch+1 < k.current || epoch > k.current+epochsAhead {
		return nil
	}
	return k.ciphers[epoch%uint64(len(k.ciphers))]
}

func (k *keyring) nonceFor(counter uint64) []byte {
	binary.BigEndian.PutUint64(k.nonce[4:], counter)
	return k.nonce[:]
}
