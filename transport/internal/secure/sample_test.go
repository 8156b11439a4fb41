package secure

import (
	"bytes"
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"
)

// The sample is a version 1 handshake and a sealed datagram each way, made with
// fixed keys. Every later release must answer it with the same bytes.
func TestTheVersion1HandshakeIsStillSpoken(t *testing.T) {
	guestKeys, hostKeys := testKeys(1, "0123456789abcdef"), testKeys(2, "0123456789abcdef")
	guestKeys.random, hostKeys.random = bytes.NewReader(bytes.Repeat([]byte{3}, 32)), bytes.NewReader(bytes.Repeat([]byte{4}, 32))
	features := []string{"voice", "video", "text", "files", "whiteboard", "image"}
	var sample [][]byte
	for line := range strings.Lines(string(must(os.ReadFile("testdata/v1.handshake")))) {
		sample = append(sample, must(hex.DecodeString(strings.Fields(line)[1])))
	}
	same := func(i int, datagram []byte, err error) {
		t.Helper()
		if err != nil || !bytes.Equal(datagram, sample[i]) {
			t.Fatalf("datagram %d is %x, %v", i, datagram, err)
		}
	}
	g, initiation, err := Initiate(guestKeys, Hello{Version: 1, Index: 0x1111, Features: features})
	same(0, initiation, err)
	h, response, err := Respond(hostKeys, Hello{Version: 1, Index: 0x2222, Features: features}, sample[0])
	same(1, response, err)
	guest, confirmation, err := g.Confirm(sample[1])
	same(2, confirmation, err)
	host := must(h.Finish(sample[2]))

	frames := []byte("\x32\x1f\x00\x00\x00\x06\x01hello") // a chat message
	for i, ends := range [][2]*Session{{guest, host}, {host, guest}} {
		same(3+i, ends[0].Seal(append(make([]byte, HeaderSize, 64), frames...), 7), nil)
		if opened, _, ok := ends[1].Open(slices.Clone(sample[3+i])); !ok || !bytes.Equal(opened, frames) {
			t.Errorf("datagram %d opens as %q", 3+i, opened)
		}
	}
}
