package secure

import (
	"bytes"
	"crypto/ecdh"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func testKeys(identity byte, secret string) *Keys {
	return must(NewKeys(must(ecdh.X25519().NewPrivateKey(bytes.Repeat([]byte{identity}, 32))), []byte(secret)))
}

// shake runs a handshake, showing each side damaged copies of a datagram first.
func shake(t *testing.T, hello Hello) (guest, host *Session, datagrams [3][]byte) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	g, initiation, err := Initiate(testKeys(1, "secret"), Hello{Version: 1, Index: 7, Features: []string{"voice"}})
	check(err)
	h, response, err := Respond(testKeys(2, "secret"), hello, initiation)
	check(err)
	for n := range response {
		if _, _, err := g.Confirm(response[:n]); err == nil {
			t.Fatal("took a truncated response")
		}
	}
	guest, confirmation, err := g.Confirm(response)
	check(err)
	for n := range confirmation {
		damaged := slices.Clone(confirmation)
		damaged[n] ^= 1
		if _, err := h.Finish(damaged); err == nil {
			t.Fatal("took a damaged confirmation")
		}
	}
	host, err = h.Finish(confirmation)
	check(err)
	return guest, host, [3][]byte{initiation, response, confirmation}
}

func TestHandshake(t *testing.T) {
	longest := strings.Repeat("x", MaxFeatures)
	guest, host, datagrams := shake(t, Hello{Version: 9, Index: 8, Features: []string{longest}})
	if guest.Peer.Version != 9 || guest.Peer.Features[0] != longest || host.Peer.Index != 7 {
		t.Errorf("hellos arrived as %+v and %+v", guest.Peer, host.Peer)
	}
	if !bytes.Equal(host.PeerKey, testKeys(1, "").static.Public) {
		t.Error("the host has the wrong key for the guest")
	}
	if len(datagrams[1]) > len(datagrams[0]) || len(Refusal(datagrams[0])) > len(datagrams[0]) {
		t.Error("an answer is larger than the initiation")
	}
	if _, _, err := Respond(testKeys(2, "other"), Hello{Version: 1}, datagrams[0]); !errors.Is(err, ErrForeign) {
		t.Errorf("wrong secret: %v", err)
	}
}

func TestSealedDatagramsOpenOnce(t *testing.T) {
	guest, host, _ := shake(t, Hello{Version: 1})
	sealed := guest.Seal(append(make([]byte, HeaderSize, 64), "hello"...), 5)
	for i := range sealed {
		damaged := slices.Clone(sealed)
		damaged[i] ^= 0x80
		if _, _, ok := host.Open(damaged); ok {
			t.Fatalf("opened with byte %d changed", i)
		}
	}
	if _, _, ok := guest.Open(slices.Clone(sealed)); ok {
		t.Error("opened a reflected datagram")
	}
	if frames, counter, ok := host.Open(slices.Clone(sealed)); !ok || counter != 5 || string(frames) != "hello" {
		t.Errorf("opened as %q, %d, %v", frames, counter, ok)
	}
	if _, _, ok := host.Open(sealed); ok {
		t.Error("opened a replay")
	}
}

func TestReplayWindowMatchesASet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w replayWindow
		seen, newest := map[uint64]bool{}, uint64(0)
		for _, step := range rapid.SliceOf(rapid.IntRange(-5000, 5000)).Draw(t, "steps") {
			counter := uint64(max(0, int(newest)+step))
			want := !seen[counter] && counter+replaySpan >= newest
			if w.admit(counter) != want {
				t.Fatalf("counter %d after %d: want %v", counter, newest, want)
			}
			seen[counter], newest = true, max(newest, counter)
		}
	})
}

func FuzzHello(f *testing.F) {
	f.Add(Hello{Version: 1, Index: 2, Features: []string{"a", "b"}}.encode())
	f.Fuzz(func(t *testing.T, b []byte) {
		if h, ok := parseHello(b); ok && !bytes.HasPrefix(b, h.encode()) {
			t.Errorf("%x does not encode back to itself", b)
		}
	})
}
