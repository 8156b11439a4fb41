package transport

import (
	"bytes"
	"crypto/rand"
	"net/netip"
	"time"

	"isc/transport/internal/congestion"
	"isc/transport/internal/wire"
)

// challengeEvery limits what is sent to an address that has yet to prove itself.
const challengeEvery = 100 * time.Millisecond

// roaming follows a peer to a new address. An authentic datagram from there is
// not enough, since anyone who can race a copy of one could steer the link
// away. The peer must also echo a token that was sent to that address alone.
type roaming struct {
	addr      netip.AddrPort // where the peer is known to be
	newest    uint64         // the highest counter seen
	candidate netip.AddrPort
	token     [8]byte
	sentAt    time.Time
	due       bool // a challenge is to be sent to candidate

	echo []byte // the peer's token, if it is owed
}

// heard notes where an authentic datagram came from.
func (r *roaming) heard(now time.Time, counter uint64, from netip.AddrPort) {
	if counter < r.newest {
		return // A late datagram may have come by the old path.
	}
	r.newest = counter
	if from == r.addr || now.Sub(r.sentAt) < challengeEvery {
		return
	}
	if from != r.candidate {
		r.candidate = from
		rand.Read(r.token[:])
	}
	r.due, r.sentAt = true, now
}

// receivePath takes a challenge, or the answer to one.
func (f *flow) receivePath(frame wire.Frame) {
	r := &f.roaming
	switch {
	case len(frame.Body) != len(r.token):
	case frame.Type == wire.Challenge:
		r.echo = append(r.echo[:0], frame.Body...)
	case r.candidate.IsValid() && bytes.Equal(frame.Body, r.token[:]):
		if r.candidate.Addr() != r.addr.Addr() { // a new port alone is a NAT's doing, on the same path
			f.controller.Restart()
		}
		r.addr, r.candidate = r.candidate, netip.AddrPort{}
	}
}

// nextChallenge writes a datagram for an address other than the peer's known one, if one is due.
func (f *flow) nextChallenge(now time.Time, buf []byte) (size int, to netip.AddrPort) {
	r := &f.roaming
	if !r.due || !r.candidate.IsValid() {
		return 0, to
	}
	r.due = false
	f.controller.Sent(now, 0, congestion.Probe)
	return len(wire.Frame{Type: wire.Challenge, Body: r.token[:]}.Append(buf)), r.candidate
}
