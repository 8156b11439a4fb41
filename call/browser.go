package call

// A page keeps no replica of the board, the image or a transfer. The host runs a
// whole Call for it, the proxy, which joins like any guest and does what the page asks.

import (
	"context"
	"errors"
	"image"
	"io"
	"slices"
	"sync"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/media/codec"
	"isc/internal/web"
	"isc/internal/web/canvas"
	"isc/internal/web/control"
	"isc/internal/web/files"
	"isc/internal/web/rtc"
	"isc/transport"
)

// A proxy takes part in a call on behalf of a browser.
type proxy struct {
	*Call
	guest *web.Guest
}

// runProxy joins through a link, serves the guest until either side hangs up, and returns why.
func runProxy(guest *web.Guest, has roster.Set, link forward.Link) (reason string) {
	// The browser plays the sound, so nothing here needs a clock for it.
	noSpeaker := func(string, func([]int16), func(error)) (io.Closer, error) { return io.NopCloser(nil), nil }
	c, err := newCall(Options{Name: guest.Name, Hardware: Hardware{Speaker: noSpeaker}}, has)
	if err != nil {
		return err.Error()
	}
	c.role, c.closeNetwork = c.newRole(nil), link.Close
	greeting, cancel := context.WithTimeout(c.ctx, greetingTime)
	defer cancel()
	if err := c.enter(greeting, link); err != nil {
		return c.abort(explainJoin(err)).Error()
	}
	p := proxy{c.begin(), guest}
	var telling sync.WaitGroup
	telling.Go(p.followRoster)
	telling.Go(p.followEvents)
	for connection := range guest.Connections(c.ctx) {
		p.serve(connection)
	}
	c.end(Ended{Reason: "you were away for too long"})
	telling.Wait()
	return c.Close().Reason
}

// serve runs the channels of one connection until it or the call is over.
func (p proxy) serve(connection web.Connection) {
	ctx, cancel := context.WithCancel(connection.Context)
	defer cancel()
	defer context.AfterFunc(p.ctx, cancel)()
	var channels sync.WaitGroup
	channels.Go(func() {
		err := control.Listen(ctx, connection.Channel("control"), control.Actions{SetState: p.setState, Say: p.say, Leave: p.HangUp})
		if errors.Is(err, control.ErrProtocol) {
			p.end(Ended{Reason: err.Error()})
		}
	})
	channels.Go(func() {
		_ = canvas.ServeBoard(ctx, connection.Channel("board"), p.board.Diagram(), p.board.Changed(), p.nameOf)
	})
	channels.Go(func() { _ = canvas.ServeImage(ctx, connection.Channel("image"), p.image) })
	channels.Go(func() { _ = canvas.ServeShare(ctx, connection.Channel("share"), p.share, p.sharers) })
	channels.Go(func() { _ = files.Serve(ctx, connection.Channel("files"), p.browserFiles()) })
	<-ctx.Done()
	channels.Wait()
}

func (p proxy) setState(state control.State) {
	p.roster.UpdateSelf(func(self *roster.Member) {
		self.Mic, self.Camera, self.Muted = state.Mic, state.Camera, state.Muted
		self.VideoSize = image.Pt(state.Width, state.Height)
	})
}

func (p proxy) nameOf(id transport.Participant) string { return p.roster.View().Name(id) }

// sharers leaves out those whose screen comes as their camera, since the page shows that as video.
func (p proxy) sharers() (sharers []canvas.Sharer) {
	for _, m := range p.roster.View().Others {
		if m.Sharing != "" && !m.SharingAsCamera {
			sharers = append(sharers, canvas.Sharer{ID: m.ID, Name: m.Name})
		}
	}
	return sharers
}

func (p proxy) say(text string) { p.warn(p.chat.Send(text)) }

func (p proxy) followEvents() {
	feed := &p.guest.Feed
	for event := range p.Events(context.Background()) {
		switch e := event.(type) {
		case Text:
			feed.Chat(e.From, e.Text, e.Own)
		case Notice:
			feed.Notice(e.Text)
		case Sharing:
			if e.What != "" {
				feed.Notice(e.Peer + " is sharing " + e.What)
			}
		case Problem:
			feed.Problem(e.Err)
		}
	}
}

// followRoster keeps the page, and what its browser sends, in step with the call.
func (p proxy) followRoster() {
	for v := p.roster.View(); v.Present(transport.Host); v = p.roster.View() {
		p.guest.Media.Follow(mediaRoster(v))
		p.guest.Feed.SetRoster(p.pageRoster(v))
		p.share.changed.Raise() // The sharers may be others now.
		if !await(p.ctx, v.Stale()) {
			return
		}
	}
}

func mediaRoster(v *roster.View) rtc.Roster {
	r := rtc.Roster{Self: v.Self.ID, Common: v.Common(string(ServiceVideo)), Size: wantedSize(v), Rate: v.Member(transport.Host).Of(v.Self.ID)}
	r.Levels = usesLevels(v)
	for _, m := range v.Others {
		r.Present = append(r.Present, m.ID)
	}
	return r
}

func (p proxy) pageRoster(v *roster.View) control.Roster {
	slot := p.guest.Media.Slot
	r := control.Roster{You: slot(v.Self.ID), Transfer: v.Member(transport.Host).Items > 0}
	for _, m := range append([]roster.Member{v.Self}, v.Others...) {
		r.Members = append(r.Members, control.Member{
			ID: slot(m.ID), Name: m.Name, Browser: m.Features.Has(featureBrowser), Services: append([]string{}, m.Services...),
			Mic: m.Mic, Camera: m.Camera, Muted: m.Muted, Recording: m.Recording, Lost: m.Lost,
		})
	}
	return r
}

// lacksCodec reports whether a browser leaves those who have video on with no codec in common.
func lacksCodec(v *roster.View) bool {
	inBrowser := func(m roster.Member) bool { return m.Features.Has(featureBrowser) }
	if !v.Live(string(ServiceVideo)) || !inBrowser(v.Self) && !slices.ContainsFunc(v.Others, inBrowser) {
		return false
	}
	common := v.Common(string(ServiceVideo))
	return !common.Has(codec.H264.Name()) && !common.Has(codec.VP8.Name())
}
