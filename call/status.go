package call

import (
	"image"
	"slices"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/services/video"
	"isc/services/voice"
	"isc/transport"
)

// Status is a snapshot of a call, cheap enough to take for every screen frame.
type Status struct {
	Self Member
	// Peers is empty while waiting.
	Peers []Member
	// Invite is empty for a guest.
	Invite string
	// Web is the link for browsers, while this side lets them in.
	Web string
	// Locked is true while the host lets nobody else in.
	Locked bool
	// Stale is closed when any of the fields above has changed.
	Stale <-chan struct{}

	// Volume is in percent.
	Volume int
	Link   LinkStats
	Voice  voice.Stats
	Video  video.Stats
	// Cast is nil in a call.
	Cast *CastStatus
	// BoardName is the name of the file that [EditBoard] opened, and is empty in a call.
	BoardName string
	Chat      ChatStatus
	// Files has the offers and transfers under way.
	Files []File
}

// A Member is one participant.
type Member struct {
	ID   transport.Participant
	Name string
	// Browser is true if they take part through the host's web page.
	Browser bool
	// Services are those that they have on.
	Services Services
	// Mic is true if they have a working microphone, and Camera while they send pictures.
	Mic, Camera      bool
	Muted, Recording bool
	// Sharing names the monitor, window or region that they share, and is empty if there is none.
	Sharing string
	// SharingAsCamera is true if it comes as their camera's picture, and not through [Share.View].
	SharingAsCamera bool
	// Lost is true while they are not heard from, and Silence then says for how long.
	Lost    bool
	Silence time.Duration
	// VideoSize is the largest picture that they want.
	VideoSize image.Point
}

// LinkStats describes the network between here and the peers.
type LinkStats struct {
	// RTT and Loss are those of the worst link. Loss is the share of datagrams lost, before repair.
	RTT  time.Duration
	Loss float64
	// Path is "direct", "relay-udp" or "relay-tcp": the least direct way by which a peer is reached. It is empty without one.
	Path string
	// Resent counts the packets sent again since the call began.
	Resent int
	// Sent and Received hold bit/s over the last second. Shared screens are under "share".
	Sent, Received map[Service]int
}

// Status returns the state of the call now.
func (c *Call) Status() Status {
	v := c.roster.View()
	status := Status{
		Self: memberOf(v.Self), Invite: v.Invite, Web: v.Web, Locked: v.Member(transport.Host).Locked, Stale: v.Stale(),
		Volume: int(c.audio.volume.Load()), Link: c.linkStats(), Voice: c.audio.service.Stats(), Video: c.video.service.Stats(),
		Chat: c.chat.drafts.status(v), Files: c.files.active(), BoardName: c.boardFile.title(),
	}
	for _, m := range v.Others {
		if !m.Unlisted {
			status.Peers = append(status.Peers, memberOf(m))
		}
	}
	if c.castStatus != nil {
		status.Cast = c.castStatus()
	}
	return status
}

func memberOf(m roster.Member) Member {
	member := Member{
		ID: m.ID, Name: m.Name, Mic: m.Mic, Camera: m.Camera, Muted: m.Muted, Recording: m.Recording, Lost: m.Lost, VideoSize: m.VideoSize,
		Browser: m.Features.Has(featureBrowser), Sharing: m.Sharing, SharingAsCamera: m.SharingAsCamera,
	}
	if m.Lost {
		member.Silence = forward.LostAfter + time.Since(m.LostAt)
	}
	for _, row := range serviceTable {
		if m.Services.Has(string(row.name)) {
			member.Services = append(member.Services, row.name)
		}
	}
	return member
}

func (c *Call) linkStats() LinkStats {
	all := LinkStats{Sent: map[Service]int{}, Received: map[Service]int{}}
	for p := range c.links.Peers() {
		one := p.Link.Stats()
		all.RTT, all.Loss = max(all.RTT, one.RTT), max(all.Loss, one.Loss)
		all.Resent += one.Resent
		switch link := p.Link.(type) {
		case *transport.Link:
			all.Path = lessDirect(all.Path, c.role.node.Path(link))
		case browserLink:
			all.Path = lessDirect(all.Path, link.pathKind())
		}
		for _, row := range allRows() {
			all.Sent[row.name] += one.Sent[row.media]
			all.Received[row.name] += one.Received[row.media]
		}
	}
	return all
}

func lessDirect(a, b string) string {
	order := []string{"", "direct", "relay-udp", "relay-tcp"}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}
