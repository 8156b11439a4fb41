package secure

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/flynn/noise"
	"pgregory.net/rapid"
)

var rekeys = []string{RekeyFeature}

// fixedSessions makes the same keys every time.
func fixedSessions(guestFeatures, hostFeatures []string) (guest, host *Session) {
	guestKeys, hostKeys := testKeys(1, "0123456789abcdef"), testKeys(2, "0123456789abcdef")
	guestKeys.random, hostKeys.random = bytes.NewReader(bytes.Repeat([]byte{3}, 32)), bytes.NewReader(bytes.Repeat([]byte{4}, 32))
	g, initiation, err := Initiate(guestKeys, Hello{Version: 1, Index: 0x1111, Features: guestFeatures})
	h, response, err := Respond(hostKeys, Hello{Version: 1, Index: 0x2222, Features: hostFeatures}, must(initiation, err))
	guest, confirmation, err := g.Confirm(must(response, err))
	return guest, must(h.Finish(must(confirmation, err)))
}

func sealHello(s *Session, counter uint64) []byte {
	return s.Seal(append(make([]byte, HeaderSize, 64), "hello"...), counter)
}

func opens(s *Session, datagram []byte) bool {
	frames, _, ok := s.Open(slices.Clone(datagram))
	return ok && string(frames) == "hello"
}

func TestTheRekeyingSampleIsStillSpoken(t *testing.T) {
	guest, host := fixedSessions(rekeys, rekeys)
	var sample []byte
	for _, counter := range []uint64{1<<22 - 1, 1 << 22, 2 << 22, 4 << 22, 5<<22 + 7} {
		byGuest, byHost := sealHello(guest, counter), sealHello(host, counter)
		if !opens(host, byGuest) || !opens(guest, byHost) {
			t.Errorf("datagram %d does not open", counter)
		}
		sample = fmt.Appendf(sample, "sealed-by-guest %x\nsealed-by-host %x\n", byGuest, byHost)
	}
	if !bytes.Equal(sample, must(os.ReadFile("testdata/v1.rekey"))) {
		t.Errorf("the datagrams differ from the sample:\n%s", sample)
	}
}

func TestEachEpochUsesNoisesNextKey(t *testing.T) {
	suite := noise.NewCipherSuite(noise.DH25519, noise.CipherAESGCM, noise.HashSHA256)
	s := &Session{out: newKeyring(noise.UnsafeNewCipherState(suite, [32]byte{1}, 0), true)}
	reference := noise.UnsafeNewCipherState(suite, [32]byte{1}, 0)
	for epoch := range uint64(10) {
		for _, counter := range []uint64{epoch * epochSize, (epoch+1)*epochSize - 1} {
			datagram := sealHello(s, counter)
			reference.SetNonce(counter)
			if _, err := reference.Decrypt(nil, datagram[:HeaderSize], datagram[HeaderSize:]); err != nil {
				t.Fatalf("datagram %d: %v", counter, err)
			}
		}
		reference.Rekey()
	}
}

func TestTheKeyStaysUnlessBothSidesRekey(t *testing.T) {
	for _, features := range [][2][]string{{rekeys, nil}, {nil, rekeys}} {
		guest, host := fixedSessions(features[0], features[1])
		for _, counter := range []uint64{0, epochSize, MaxCounter} {
			if !opens(host, sealHello(guest, counter)) || !opens(guest, sealHello(host, counter)) {
				t.Errorf("with the features %q, datagram %d does not open", features, counter)
			}
		}
	}
}

func TestRekeyingSurvivesLossReorderingAndForgery(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		guest, host := fixedSessions(rekeys, rekeys)
		boundary := uint64(0)
		for range 6 {
			boundary += epochSize * rapid.Uint64Range(1, epochsAhead).Draw(t, "epochs")
			var flight [][]byte
			for counter := boundary - 4; counter < boundary+4; counter++ {
				flight = append(flight, sealHello(guest, counter))
			}
			// At least five of the eight arrive, so one of them is of the new epoch.
			arrivals := rapid.Permutation(flight).Draw(t, "order")[rapid.IntRange(0, 3).Draw(t, "lost"):]
			for _, datagram := range arrivals {
				forged := slices.Clone(datagram)
				forged[rapid.IntRange(3, 5).Draw(t, "byte")] ^= rapid.ByteMin(1).Draw(t, "bits")
				if opens(host, forged) || !opens(host, datagram) || opens(host, datagram) {
					t.Fatalf("%x did not open exactly once, or %x did", datagram, forged)
				}
			}
		}
	})
}

func TestFailedAuthenticationsAreCountedAcrossKeys(t *testing.T) {
	guest, host := fixedSessions(rekeys, rekeys)
	host.failures = maxFailures - 2
	for _, counter := range []uint64{0, epochSize} {
		datagram := sealHello(guest, counter)
		if !opens(host, datagram) || opens(host, datagram) || host.IntegrityLimitReached() {
			t.Fatal("the limit came early, or a replay counted against it")
		}
		datagram[HeaderSize] ^= 1
		host.Open(datagram)
	}
	if !host.IntegrityLimitReached() || opens(host, sealHello(guest, epochSize+1)) {
		t.Error("the session still opens datagrams at its limit")
	}
}
