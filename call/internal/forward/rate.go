package forward

import (
	"slices"
	"time"

	"isc/call/internal/roster"
	"isc/transport"
)

// ShareEvery is how often a host should call ShareVideoRate, so that the share follows the speaker.
const ShareEvery = 250 * time.Millisecond

// speakerRate is the most bit/s that the speaker gets at the others' expense.
const speakerRate = 800_000

// ShareVideoRate has a host tell everyone how much video it can pass on, if the
// speaker has changed or that has moved by a fifth.
func (s *Switch) ShareVideoRate() {
	v := s.roster.View()
	if v.Self.ID != transport.Host {
		return
	}
	old, share := v.Self.VideoShare, s.videoShare(v)
	moved := func(old, now int) bool { return now > old*6/5 || now < old*5/6 }
	if share.Speaker != old.Speaker || moved(old.VideoRate, share.VideoRate) || moved(old.SpeakerRate, share.SpeakerRate) {
		s.roster.UpdateSelf(func(self *roster.Member) { self.VideoShare = share })
	}
}

// videoShare divides what the middle viewer's link can take, so that one slow guest does not set it.
func (s *Switch) videoShare(v *roster.View) (share roster.VideoShare) {
	sources := map[*Peer]int{}
	for id := range transport.Everyone {
		if v.Member(id).Camera {
			for viewer := range s.audience(id) {
				sources[viewer]++
			}
		}
	}
	if len(v.Others) < 2 || len(sources) == 0 {
		return share
	}
	type viewer struct{ rate, sources int }
	var viewers []viewer
	for p, n := range sources {
		viewers = append(viewers, viewer{p.Link.Path(transport.Video).Rate, n})
	}
	slices.SortFunc(viewers, func(a, b viewer) int { return a.rate/a.sources - b.rate/b.sources })
	middle := viewers[len(viewers)/2]
	share.VideoRate = max(middle.rate/middle.sources, 1)
	// On a link that cannot carry everyone well, the speaker gets up to half of it.
	most := min(middle.rate/2, speakerRate)
	if speaker, ok := s.talkers.current(); ok && v.Member(speaker).Camera && most > share.VideoRate {
		share = roster.VideoShare{VideoRate: max((middle.rate-most)/(middle.sources-1), 1), Speaker: speaker, SpeakerRate: most}
	}
	return share
}
