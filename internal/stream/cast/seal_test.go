package cast

import (
	"bytes"
	"crypto/ed25519"
	"slices"
	"testing"

	"isc/transport"
)

func sealers(tb testing.TB) (sender, watcher, forger, stranger *sealer) {
	key, other := ed25519.NewKeyFromSeed(make([]byte, 32)), ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, 32))
	secret := secretOf(key.Public().(ed25519.PublicKey))
	must := func(s *sealer, err error) *sealer {
		if err != nil {
			tb.Fatal(err)
		}
		return s
	}
	return must(newSealer(secret, key)), must(newSealer(secret, nil)), must(newSealer(secret, other)), must(newSealer(transport.Secret{}, nil))
}

func TestOnlyTheSenderCanMakeTheStream(t *testing.T) {
	sender, watcher, forger, stranger := sealers(t)
	data, nak := append([]byte{1}, bytes.Repeat([]byte("picture"), 20)...), []byte{4, 0}
	sealed := sender.seal(data)
	if bytes.Contains(sealed, []byte("picture")) || stranger.open(slices.Clone(sealed)) != nil {
		t.Error("the stream can be read without the invite")
	}
	if !bytes.Equal(watcher.open(sealed), data) || !bytes.Equal(sender.open(watcher.seal(nak)), nak) {
		t.Error("an authentic message was refused")
	}
	if watcher.open(forger.seal(data)) != nil || watcher.open(watcher.seal(data)) != nil {
		t.Error("a watcher forged the stream")
	}
}

// FuzzOpen plays a watcher, who can encrypt anything.
func FuzzOpen(f *testing.F) {
	f.Add(append([]byte{1}, make([]byte, 120)...))
	_, watcher, _, _ := sealers(f)
	f.Fuzz(func(t *testing.T, message []byte) {
		if opened := watcher.open(watcher.seal(message)); len(opened) > 0 && opened[0] <= 3 {
			t.Errorf("%x passed for the sender's", message)
		}
	})
}
