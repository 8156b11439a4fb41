package oplog

// An author ID is the start of an Ed25519 public key. On meeting, each side signs
// the other's random challenge, which ties its author ID to its participant number.
// Operations are not signed, since the host vouches for who sent each message.

import (
	"crypto/ed25519"
	"crypto/rand"
	"maps"
	"slices"

	"isc/transport"
)

const (
	challengeSize = 16
	// A proof is a public key, the challenger's participant number and a signature.
	proofSize = ed25519.PublicKeySize + 1 + ed25519.SignatureSize
	// departed is the owner of an author who left after sending us all their operations.
	departed = transport.Everyone
)

// owners says who may send the operations of each author that has been proved.
type owners map[uint64]transport.Participant

// allow reports whether a participant may send an author's operations. An author
// without an owner left before we came, or runs a release that gives no proof.
func (o owners) allow(from transport.Participant, author uint64) bool {
	owner, proved := o[author]
	return !proved || owner == from || owner == departed && from == transport.Host
}

// remove forgets the authors of one owner.
func (o owners) remove(who transport.Participant) {
	maps.DeleteFunc(o, func(_ uint64, owner transport.Participant) bool { return owner == who })
}

func newKey() ed25519.PrivateKey { return ed25519.NewKeyFromSeed(randomBytes(ed25519.SeedSize)) }

func randomBytes(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}

func publicKey(key ed25519.PrivateKey) []byte { return key[ed25519.SeedSize:] }

func signedText(challenge []byte, challenger transport.Participant) []byte {
	return slices.Concat([]byte("isc author 1"), challenge, []byte{byte(challenger)})
}

// proofMessage answers a challenge. It names the challenger, so that they cannot
// pass on a third participant's challenge and present the answer as their own.
func proofMessage(key ed25519.PrivateKey, challenge []byte, challenger transport.Participant) []byte {
	signature := ed25519.Sign(key, signedText(challenge, challenger))
	return slices.Concat([]byte{kindProof}, publicKey(key), []byte{byte(challenger)}, signature)
}

// receiveProof records a participant's author ID, if the proof holds. The caller holds mu.
func (r *Replica) receiveProof(from transport.Participant, proof []byte) {
	p := &r.peers[from]
	if p.challenge == nil || len(proof) != proofSize {
		return
	}
	key, rest := proof[:ed25519.PublicKeySize], proof[ed25519.PublicKeySize:]
	challenger, signature := transport.Participant(rest[0]), rest[1:]
	// We do not know our own number, but it is not that of anyone we have met.
	if challenger >= transport.Everyone || r.peers[challenger].met {
		return
	}
	if !ed25519.Verify(key, signedText(p.challenge, challenger), signature) {
		return
	}
	author := be.Uint64(key)
	if !r.owners.allow(from, author) {
		p.askAgain = true // What they sent before the proof was refused.
	}
	r.owners[author] = from
	p.challenge = nil
}

// releaseAuthor decides who may send the operations of one who leaves. The caller holds mu.
func (r *Replica) releaseAuthor(who transport.Participant) {
	for author, owner := range r.owners {
		if owner == who && !r.peers[who].behind && r.log.whole[author] > 0 {
			r.owners[author] = departed
		}
	}
	r.owners.remove(who)
}
