package call

import (
	"image"
	"slices"

	"isc/transport"
)

// Member is one participant as the others see them.
type Member struct {
	ID        transport.Participant `json:"id"`
	Name      string                `json:"name"`
	Services  Services              `json:"services"` // switched on
	Muted     bool                  `json:"muted"`
	Mic       bool                  `json:"mic"`             // has a working microphone
	Camera    bool                  `json:"camera"`          // is sending pictures
	VideoSize image.Point           `json:"video_size"`      // the largest picture wanted
	Lost      bool                  `json:"lost"`            // has not been heard from lately
	Items     int                   `json:"items,omitempty"` // will send this many files or folders and hang up
	Recording bool                  `json:"recording,omitempty"`

	// Only the host's count.
	Locked    bool `json:"locked,omitempty"`
	VideoRate int  `json:"video_rate,omitempty"` // the most bit/s that each may send; zero for no limit
}

// A view is an unchanging copy of the roster.
type view struct {
	invite string // empty for a guest
	self   Member
	others []Member
	peers  []*peer // the host's guests, or a guest's host
	medium medium  // of a cast, which has no peers; nil in a call
	// names outlast their owners, whose last messages may arrive after word of their leaving.
	names [transport.Everyone]string
}

func indexOf(members []Member, id transport.Participant) int {
	return slices.IndexFunc(members, func(m Member) bool { return m.ID == id })
}

func (v *view) member(id transport.Participant) (Member, bool) {
	if i := indexOf(v.others, id); i >= 0 {
		return v.others[i], true
	}
	return Member{}, false
}

func (v *view) name(id transport.Participant) string {
	return CleanName(v.names[id%transport.Everyone])
}

func (v *view) filming(id transport.Participant) bool {
	m, _ := v.member(id)
	return m.Camera || id == v.self.ID && v.self.Camera
}

// casting reports whether this is a cast's sender, which sends whoever is there.
func (v *view) casting() bool { return v.medium != nil && v.self.ID == transport.Host }

// live reports whether a service is on here and for somebody else.
func (v *view) live(s Service) bool {
	return v.self.Services.Has(s) && (v.casting() || slices.ContainsFunc(v.others, func(m Member) bool { return m.Services.Has(s) }))
}

// update changes the roster under the lock, publishes it, and brings all else into line.
func (c *Call) update(change func()) {
	c.updating.Lock()
	defer c.updating.Unlock()
	c.mu.Lock()
	old := c.view.Load()
	change()
	now := &view{invite: c.invite, self: c.self, others: slices.Clone(c.others), peers: slices.Clone(c.peers), names: old.names, medium: c.medium}
	for _, m := range now.others {
		now.names[m.ID] = m.Name
	}
	c.view.Store(now)
	c.reportChanges(old, now)
	c.reportRecorders(old, now)
	c.mu.Unlock()

	for _, m := range old.others {
		if current, ok := now.member(m.ID); !ok {
			c.voice.Leave(m.ID)
			c.video.Leave(m.ID)
			c.forgetPicture(m.ID)
		} else if m.Camera && !current.Camera || !now.self.Services.Has(Video) {
			c.forgetPicture(m.ID)
		}
	}
	for id := range transport.Everyone {
		if old.filming(id) && !now.filming(id) || indexOf(old.others, id) >= 0 && indexOf(now.others, id) < 0 {
			c.feeds[id].reset(id) // or a newcomer would be shown pictures from before the camera went off
		}
	}
	if old.self.Camera && !now.self.Camera {
		c.forgetPicture(old.self.ID)
	}
	c.dropFiles(old, now)
	introduce(old, now, Whiteboard, c.board)
	introduce(old, now, ImageEdit, c.image)
	c.errand.changed.raise()
	c.rosterChanged.raise()
	for _, d := range []*device{&c.mic, &c.speaker, &c.camera} {
		d.changed.raise()
	}
}

// shares reports whether a service is on both here and for a participant.
func (v *view) shares(s Service, who transport.Participant) bool {
	m, _ := v.member(who)
	return (v.self.Services & m.Services).Has(s)
}

// A replicated service must catch up with whoever it has been out of touch with.
type replicated interface {
	Meet(transport.Participant)
	Leave(transport.Participant)
}

func introduce(old, now *view, s Service, service replicated) {
	for who := range transport.Everyone {
		switch was, is := old.shares(s, who), now.shares(s, who); {
		case is && !was:
			service.Meet(who)
		case was && !is:
			service.Leave(who)
		}
	}
}

func (c *Call) reportChanges(old, now *view) {
	for _, m := range now.others {
		switch was, ok := old.member(m.ID); {
		case !ok:
			c.events.add(Connected{m.Name})
		case was.Lost != m.Lost:
			c.events.add(LinkChanged{m.Name, m.Lost})
		}
	}
}

// announce tells the peers of each change, until the call ends.
func (c *Call) announce() {
	for {
		select {
		case <-c.rosterChanged:
		case <-c.ctx.Done():
			return
		}
		if v := c.view.Load(); v.casting() {
			c.video.SetSize(v.self.VideoSize)
		} else {
			c.video.SetSize(v.wantedVideoSize())
		}
		c.tellPeers()
		c.sendUnsent()
	}
}

func (c *Call) tellPeers() {
	c.telling.Lock()
	defer c.telling.Unlock()
	v := c.view.Load()
	for _, p := range v.peers {
		if p.id == transport.Host {
			p.tell(control{Member: &v.self})
		} else {
			p.tell(control{Roster: append([]Member{v.self}, v.others...), You: p.id})
		}
	}
}

// takeMember applies what a guest says of itself. The caller holds mu.
func (c *Call) takeMember(p *peer, m Member) {
	if i := indexOf(c.others, p.id); i >= 0 && slices.Contains(c.peers, p) {
		m.ID, m.Name, m.Lost = p.id, c.others[i].Name, c.others[i].Lost
		c.others[i] = m
	}
}

// takeRoster applies what the host says of everyone. The caller holds mu.
func (c *Call) takeRoster(m control) {
	before := c.others
	c.others = nil
	for _, member := range m.Roster {
		switch member.Name = CleanName(member.Name); {
		case member.ID == c.self.ID:
			c.self.Name = member.Name
		case member.ID < transport.Everyone && len(c.others) < maxGuests && indexOf(c.others, member.ID) < 0:
			c.others = append(c.others, member)
		}
	}
	for _, member := range before {
		if indexOf(c.others, member.ID) < 0 {
			c.events.add(Left{Peer: member.Name})
		}
	}
}
