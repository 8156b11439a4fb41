package call

// A group outlives its host. One who leaves names a successor. If the host falls
// silent instead, each guest knocks at the others in the order of the roster, and
// takes over once most of the group has knocked at them or is them. Only one can
// have that majority. A host who was merely away finds the successor the same way.

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/reach"
	"isc/transport"
)

// featureHandover is listed by a peer that can follow a successor, or be one.
const featureHandover = "handover"

const (
	// crashPatience is how long a host may be shown as lost before it is replaced. A change of network takes less.
	crashPatience = 4 * time.Second
	// knockTime bounds the dialling of one member, and knockPause separates two rounds.
	knockTime, knockPause = 4 * time.Second, 300 * time.Millisecond
	// handoverTime is how long a guest looks for the successor that a host named.
	handoverTime = 30 * time.Second
)

// A newHost is the outcome of a search. Its link is nil if this side is to take over.
type newHost struct {
	id      transport.Participant
	link    forward.Link
	welcome roster.Message
	// group is the old host's last roster, from which this side takes over.
	group *roster.View
}

// succession finds the next host.
type succession struct {
	*session
	node *reach.Node
	// listen makes this side take links.
	listen func()

	mu sync.Mutex
	// election is nil unless this side might take over.
	election *election
}

// An election counts those who wait for this side to take over.
type election struct {
	// voters may knock. They come after this side in the roster.
	voters []roster.Member
	// knocking counts each voter's open links.
	knocking map[transport.Participant]int
	needed   int
	win      func()
	// over is closed once this side has a host again, or is it.
	over chan struct{}
}

// eligible returns the guests who could be host, in their order of succession. It may include this side.
func eligible(v *roster.View) []roster.Member {
	guests := slices.DeleteFunc(append([]roster.Member{v.Self}, v.Others...), func(m roster.Member) bool {
		return m.ID == transport.Host || !m.Features.Has(featureHandover) || m.Locator == ""
	})
	slices.SortFunc(guests, func(a, b roster.Member) int { return int(a.Serial) - int(b.Serial) })
	return guests
}

// cutOff reports whether the group may have, or need, another host than the one known here.
func cutOff(v *roster.View) bool {
	guests := eligible(v)
	if v.Self.ID != transport.Host {
		return v.Member(transport.Host).Lost && len(guests) >= 2
	}
	lost := slices.DeleteFunc(slices.Clone(guests), func(m roster.Member) bool { return !m.Lost })
	return len(lost) >= 2 && 2*len(lost) > len(guests)
}

// awaitNewHost searches whenever this side is cut off, until it has found a host or ctx is done.
func (s *succession) awaitNewHost(ctx context.Context) (newHost, bool) {
	for s.awaitView(ctx, cutOff) {
		attempt, cancel := context.WithCancel(ctx)
		s.running.Go(func() {
			defer cancel()
			s.awaitView(attempt, func(v *roster.View) bool { return !cutOff(v) })
		})
		found, ok := newHost{}, await(attempt, time.After(crashPatience))
		if ok {
			found, ok = s.elect(attempt, s.roster.View())
		}
		cancel()
		if ok {
			return found, true // The election lasts until the caller has acted on it.
		}
		s.setElection(nil)
	}
	return newHost{}, false
}

// elect knocks at the others, and meanwhile counts those who knock here.
func (s *succession) elect(ctx context.Context, v *roster.View) (newHost, bool) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	guests := eligible(v)
	won := make(chan struct{})
	if rank := slices.IndexFunc(guests, func(m roster.Member) bool { return m.ID == v.Self.ID }); rank >= 0 {
		present := slices.DeleteFunc(slices.Clone(guests), func(m roster.Member) bool { return m.Lost })
		s.setElection(&election{
			voters: guests[rank+1:], knocking: map[transport.Participant]int{},
			needed: max((len(present)+1)/2, 1), // With this side, that is over half of those present and the host.
			over:   make(chan struct{}),
			win: sync.OnceFunc(func() {
				close(won)
				cancel()
			}),
		})
		s.listen()
		s.expect(ctx, guests[rank+1:])
		guests = slices.Delete(slices.Clone(guests), rank, rank+1)
	}
	if found, ok := s.knock(ctx, guests); ok {
		return found, true
	}
	select {
	case <-won:
		return newHost{id: v.Self.ID}, true
	default:
		return newHost{}, false
	}
}

func (s *succession) setElection(e *election) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.election != nil {
		close(s.election.over)
	}
	s.election = e
}

// expect opens the way for members who may dial this side, until ctx is done.
func (s *succession) expect(ctx context.Context, members []roster.Member) {
	for _, m := range members {
		if m.Locator != "" {
			s.running.Go(func() { s.node.Expect(ctx, m.Locator) })
		}
	}
}

// knock tries each member in turn, until one welcomes this side or ctx is done.
func (s *succession) knock(ctx context.Context, members []roster.Member) (newHost, bool) {
	for ctx.Err() == nil {
		for _, m := range members {
			if found, ok := s.knockAt(ctx, m); ok {
				return found, true
			}
		}
		await(ctx, time.After(knockPause))
	}
	return newHost{}, false
}

func (s *succession) knockAt(ctx context.Context, m roster.Member) (newHost, bool) {
	dialing, cancel := context.WithTimeout(ctx, knockTime)
	defer cancel()
	link, err := s.node.DialPeer(dialing, m.Locator)
	if err != nil {
		return newHost{}, false
	}
	ctx, cancel = context.WithTimeout(ctx, greetingTime)
	defer cancel()
	if bytes.Equal(link.PeerKey(), m.Key) {
		if welcome, err := s.greet(ctx, link); err == nil {
			return newHost{id: m.ID, link: link, welcome: welcome}, true
		}
	}
	link.Close()
	return newHost{}, false
}

// awaitOffice holds a link that came while this side is not the host, and reports whether it has since become so.
func (s *succession) awaitOffice(ctx context.Context, link forward.Link) bool {
	s.mu.Lock()
	e := s.election
	s.mu.Unlock()
	if e != nil && s.vote(e, link, +1) {
		defer s.vote(e, link, -1)
		select {
		case <-e.over:
		case <-link.Done():
		case <-ctx.Done():
		}
	}
	return hosting(s.roster.View())
}

// vote counts a link in or out, and reports whether its peer is a voter.
func (s *succession) vote(e *election, link forward.Link, step int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(e.voters, func(m roster.Member) bool { return bytes.Equal(m.Key, link.PeerKey()) })
	if i < 0 {
		return false
	}
	id := e.voters[i].ID
	e.knocking[id] += step
	if e.knocking[id] == 0 {
		delete(e.knocking, id)
	}
	if len(e.knocking) >= e.needed {
		e.win()
	}
	return true
}

func hosting(v *roster.View) bool { return v.Self.ID == transport.Host }
