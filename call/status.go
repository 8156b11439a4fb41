package call

import (
	"time"

	"isc/services/video"
	"isc/services/voice"
	"isc/transport"
)

// Status is a snapshot of a call, cheap enough to take for every screen frame.
type Status struct {
	Self   Member
	Peers  []Member // empty while waiting or connecting
	Invite string   // empty for a guest
	Locked bool     // the host lets nobody else in
	Volume int      // percent
	Link   LinkStats
	Voice  voice.Stats
	Video  video.Stats
	Cast   *CastStatus // nil in a call
	Chat   ChatStatus
	Files  []File // offers and transfers under way
}

// LinkStats describes the network between here and the peer.
type LinkStats struct {
	RTT      time.Duration
	Loss     float64 // share of datagrams lost, before repair
	Resent   int     // packets sent again since the call began
	Sent     Rates
	Received Rates
}

// Rates holds bit/s over the last second, indexed by Service.
type Rates [serviceCount]int

// Status returns the state of the call now.
func (c *Call) Status() Status {
	v := c.view.Load()
	status := Status{Self: v.self, Peers: v.others, Invite: v.invite, Volume: int(c.volume.Load()), Voice: c.voice.Stats(), Video: c.video.Stats()}
	for _, t := range c.files.Transfers() {
		if f := (File{t}); f.Active() {
			status.Files = append(status.Files, f)
		}
	}
	host, _ := v.member(transport.Host)
	status.Locked = v.self.Locked || host.Locked
	if v.medium != nil {
		status.Cast = v.medium.status()
	}
	status.Chat = c.chat.status(v)
	link := &status.Link
	for _, p := range v.peers {
		s := p.link.Stats()
		link.RTT, link.Loss, link.Resent = max(link.RTT, s.RTT), max(link.Loss, s.Loss), link.Resent+s.Resent
		for service, media := range serviceMedia {
			link.Sent[service] += s.Sent[media]
			link.Received[service] += s.Received[media]
		}
	}
	return status
}
