package forward

import (
	"slices"

	"isc/call/internal/roster"
	"isc/transport"
)

// ShareVideoRate has a host tell everyone how much video it can pass on, if that has changed by a fifth.
func (s *Switch) ShareVideoRate() {
	v := s.roster.View()
	if old, rate := v.Self.VideoRate, s.videoRate(v); rate > old*6/5 || rate < old*5/6 {
		s.roster.UpdateSelf(func(self *roster.Member) { self.VideoRate = rate })
	}
}

// videoRate returns the bit/s of each source that the middle viewer's link can
// take, so that one slow guest does not set it. It is zero for no limit.
func (s *Switch) videoRate(v *roster.View) int {
	if v.Self.ID != transport.Host || len(v.Others) < 2 {
		return 0
	}
	sources := map[*Peer]int{}
	for id := range transport.Everyone {
		if v.Member(id).Camera {
			for viewer := range s.audience(id) {
				sources[viewer]++
			}
		}
	}
	var rates []int
	for viewer, n := range sources {
		rates = append(rates, max(viewer.Link.Path(transport.Video).Rate/n, 1))
	}
	if len(rates) == 0 {
		return 0
	}
	slices.Sort(rates)
	return rates[len(rates)/2]
}
