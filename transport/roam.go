package transport

import (
	"bytes"
	"crypto/rand"
	"net/netip"
	"slices"
	"time"

	"isc/transport/internal/congestion"
	"isc/transport/internal/wire"
)

const (
	// challengeEvery limits what is sent to an address that has yet to prove itself.
	challengeEvery = 100 * time.Millisecond
	// A search slows down as it goes on, to one round of challenges in slowestSearch.
	slowestSearch = 2 * time.Second
	// A path has stalled when nothing sent on it was answered for stallTime and two round trips.
	stallTime = keepAlive + 300*time.Millisecond
	// maxLearned bounds the addresses kept because the peer was heard from them. The oldest gives way.
	maxLearned = 8
)

// roaming chooses the address to send to. An authentic datagram from a new one is
// not enough, since anyone who can race a copy of one could steer the link
// away. The peer must also echo a token that was sent to that address alone.
//
// The link moves to an address that has echoed if the present one has stalled,
// if it gets the link off a relay, or if the peer itself has moved there.
type roaming struct {
	addr       netip.AddrPort // where the peer is known to be
	answeredAt time.Time      // when the peer last showed that addr reaches it
	stalled    bool
	changed    bool // addr or stalled has changed, and the link has yet to say so

	newest uint64         // the highest counter seen
	source netip.AddrPort // where the newest datagram that was no probe came from
	// A dialler does not follow the peer back to the address that it has just left.
	// If both sides did, they could swap two paths for ever.
	dialler bool
	left    netip.AddrPort

	direct, relayed, learned []netip.AddrPort
	searchSince, searchAt    time.Time
	challenges               []challenge

	echo   []byte // the peer's token, if it is owed on the present path
	echoes []echo // those owed on other paths
}

type challenge struct {
	addr   netip.AddrPort
	token  [8]byte
	sentAt time.Time
	due    bool
}

type echo struct {
	addr  netip.AddrPort
	token [8]byte
}

func (r *roaming) isRelayed(addr netip.AddrPort) bool {
	return addr.Addr() == tunnelHost || slices.Contains(r.relayed, addr)
}

func (r *roaming) setCandidates(now time.Time, direct, relayed []netip.AddrPort) {
	r.direct, r.relayed = direct, relayed
	r.searchSince, r.searchAt = now, now
	r.forget()
}

// forget drops the challenges of addresses that are no longer candidates.
func (r *roaming) forget() {
	known := slices.Concat([]netip.AddrPort{r.addr}, r.direct, r.relayed, r.learned)
	r.challenges = slices.DeleteFunc(r.challenges, func(c challenge) bool { return !slices.Contains(known, c.addr) })
}

// heard notes where an authentic datagram came from.
func (r *roaming) heard(now time.Time, counter uint64, from netip.AddrPort, frames []byte) {
	late := counter < r.newest // It may have come by the old path.
	r.newest = max(r.newest, counter)
	first, _, _ := wire.Cut(frames)
	isProbe := first.Type == wire.Challenge || first.Type == wire.Echo
	if !late && !isProbe {
		r.source = from
	}
	if from == r.addr || late && !isProbe {
		return
	}
	if first.Type == wire.Challenge && len(first.Body) == len(echo{}.token) && len(r.echoes) < maxLearned {
		r.echoes = append(r.echoes, echo{from, [8]byte(first.Body)})
	}
	if !slices.Contains(r.learned, from) {
		r.learned = append(r.learned[max(len(r.learned)+1-maxLearned, 0):], from)
		r.forget()
	}
	if r.wants(from) {
		r.challenge(now, from)
	}
}

// wants reports whether the link would move to addr if it echoed.
func (r *roaming) wants(addr netip.AddrPort) bool {
	switch {
	case r.stalled:
		return true
	case r.isRelayed(addr) != r.isRelayed(r.addr):
		return r.isRelayed(r.addr)
	}
	return addr == r.source && (!r.dialler || addr != r.left)
}

func (r *roaming) challenge(now time.Time, addr netip.AddrPort) {
	i := slices.IndexFunc(r.challenges, func(c challenge) bool { return c.addr == addr })
	if i < 0 {
		i = len(r.challenges)
		r.challenges = append(r.challenges, challenge{addr: addr})
		rand.Read(r.challenges[i].token[:])
	}
	if c := &r.challenges[i]; now.Sub(c.sentAt) >= challengeEvery {
		c.due, c.sentAt = true, now
	}
}

// reported notes feedback from the peer. During a search it may be about a challenge
// that went elsewhere, so only an echo ends a stall then.
func (r *roaming) reported(now time.Time) {
	if !r.stalled || !r.hasCandidates() && r.source == r.addr {
		r.answered(now)
	}
}

func (r *roaming) hasCandidates() bool { return len(r.direct)+len(r.relayed) > 0 }

// answered notes that what is sent to the present address arrives.
func (r *roaming) answered(now time.Time) {
	r.answeredAt = now
	if r.stalled {
		r.stalled, r.changed = false, true
		r.searchSince, r.searchAt = now, now
	}
}

// receivePath takes a challenge, or the answer to one.
func (f *flow) receivePath(now time.Time, frame wire.Frame) {
	r := &f.roaming
	if frame.Type == wire.Challenge {
		if len(frame.Body) == len(echo{}.token) {
			r.echo = append(r.echo[:0], frame.Body...)
		}
		return
	}
	i := slices.IndexFunc(r.challenges, func(c challenge) bool { return bytes.Equal(frame.Body, c.token[:]) })
	if i < 0 {
		return
	}
	addr := r.challenges[i].addr
	r.challenges = slices.Delete(r.challenges, i, i+1) // A token counts once.
	if addr != r.addr {
		if !r.wants(addr) {
			return
		}
		// A new port alone is a NAT's doing, on the same path.
		if addr.Addr() != r.addr.Addr() || addr.Addr() == tunnelHost {
			f.controller.Restart()
		}
		r.left, r.addr, r.changed = r.addr, addr, true
	}
	r.answered(now)
}

// search notices a stall, and challenges the candidates while the link has stalled or is relayed.
func (r *roaming) search(now time.Time, rtt time.Duration) {
	if !r.stalled && now.Sub(r.answeredAt) > stallTime+2*rtt {
		r.stalled, r.changed = true, true
		r.searchSince, r.searchAt = now, now
	}
	if due := r.deadline(); due.IsZero() || now.Before(due) {
		return
	}
	r.searchAt = now.Add(min(challengeEvery+now.Sub(r.searchSince)/8, slowestSearch))
	for _, addr := range slices.Concat([]netip.AddrPort{r.addr}, r.direct, r.learned, r.relayed) {
		if r.stalled || !r.isRelayed(addr) {
			r.challenge(now, addr)
		}
	}
}

// deadline returns when the next round of a search is due. Keep-alives wake the link often enough to notice a stall.
func (r *roaming) deadline() time.Time {
	if !r.hasCandidates() || !r.stalled && !r.isRelayed(r.addr) {
		return time.Time{}
	}
	return r.searchAt
}

// nextChallenge writes a challenge or an echo that has an address of its own, if one is due.
func (f *flow) nextChallenge(now time.Time, buf []byte) (size int, to netip.AddrPort) {
	r := &f.roaming
	r.search(now, f.controller.RTT())
	var frame wire.Frame
	switch i := slices.IndexFunc(r.challenges, func(c challenge) bool { return c.due }); {
	case len(r.echoes) > 0:
		frame, to = wire.Frame{Type: wire.Echo, Body: r.echoes[0].token[:]}, r.echoes[0].addr
		r.echoes = r.echoes[1:]
	case i >= 0:
		r.challenges[i].due = false
		frame, to = wire.Frame{Type: wire.Challenge, Body: r.challenges[i].token[:]}, r.challenges[i].addr
	default:
		return 0, to
	}
	f.controller.Sent(now, 0, congestion.Probe)
	return len(frame.Append(buf)), to
}
