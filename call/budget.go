package call

import (
	"slices"

	"isc/transport"
)

// shareVideoRate has the host tell everyone how much video it can pass on.
func (c *Call) shareVideoRate() {
	v := c.view.Load()
	if old, rate := v.self.VideoRate, v.videoRate(); c.hosting() && (rate > old*6/5 || rate < old*5/6) {
		c.update(func() { c.self.VideoRate = rate })
	}
}

// videoRate returns the bit/s of each source that the middle viewer's link can
// take, so that one slow guest does not set it. It is zero for no limit.
func (v *view) videoRate() int {
	var sources [transport.Everyone]int // for each viewer
	for _, m := range append([]Member{v.self}, v.others...) {
		for p := range v.audience(m.ID) {
			if m.Camera {
				sources[p.id]++
			}
		}
	}
	var rates []int
	for _, p := range v.peers {
		if n := sources[p.id]; n > 0 {
			rates = append(rates, max(p.link.Path(transport.Video).Rate/n, 1))
		}
	}
	if len(v.peers) < 2 || len(rates) == 0 {
		return 0
	}
	slices.Sort(rates)
	return rates[len(rates)/2]
}
