package oplog

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"os"
	"testing"

	"isc/transport"
)

func TestAProofCountsOnlyForWhoeverMadeIt(t *testing.T) {
	onNetwork(t, func(t *testing.T, n *network) {
		r, key := n.replicas[carol], n.replicas[bob].key
		r.Meet(mallory)
		challenge := r.peers[mallory].challenge
		damaged := proofMessage(key, challenge, carol)
		damaged[proofSize]++
		for name, proof := range map[string][]byte{
			"relayed":  proofMessage(key, challenge, mallory),
			"replayed": proofMessage(key, make([]byte, challengeSize), carol),
			"misnamed": proofMessage(key, challenge, 200),
			"damaged":  damaged,
		} {
			r.Receive(mallory, proof)
			if len(r.owners) > 0 {
				t.Fatalf("a %s proof was taken", name)
			}
		}
	})
}

func TestAProofMatchesItsSample(t *testing.T) {
	sample, err := os.ReadFile("testdata/proof-v1.hex")
	if err != nil {
		t.Fatal(err)
	}
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	got := hex.EncodeToString(proofMessage(key, make([]byte, challengeSize), transport.Participant(2)))
	if got != string(bytes.TrimSpace(sample)) {
		t.Errorf("got %s", got)
	}
}
