package call

import (
	"encoding/binary"
	"encoding/json"
	"image"
	"net"
	"net/netip"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/stream/cast"
	"isc/transport"
	"isc/transport/fec"
	"isc/transport/multicast"
	"isc/transport/ripx"
)

const (
	castServices = Services(1<<Voice | 1<<Video)
	// castRate is what a LAN is taken to carry of video, in bit/s. Nothing measures it.
	castRate = 3_000_000
	// billEvery is how often the sender says who it is, which is also how watchers know that it is there.
	billEvery = 100 * time.Millisecond
	// castKeyEvery serves those who cannot ask for a key frame.
	castKeyEvery = 1800 * time.Millisecond
	// A picture's packets each start with the media, the picture's number, their position and the total.
	pictureHeader = 7
)

// An Outlet takes a cast's RTP and RTCP packets, which it may not keep. It must not block.
type Outlet interface {
	Voice(packet []byte)
	// Picture gets the packets of one picture, or one RTCP packet.
	Picture(packets [][]byte)
	Close()
}

// CastOptions say where a cast goes.
type CastOptions struct {
	Interface *net.Interface // for the encrypted stream; nil for none
	History   time.Duration
	Outlets   []Outlet     // the call closes them
	Problems  <-chan error // of the outlets, to be shown to the user; may be nil
	Warning   string       // to be shown at the start, if any
}

// CastStatus describes a cast, from either end.
type CastStatus struct {
	multicast.Stats
	Sending   bool
	Repairing bool // a watcher is in the repair group
}

// A medium carries voice and video in place of links.
type medium interface {
	send(media transport.Media, packets [][]byte)
	sendPicture(batch ripx.Batch)
	status() *CastStatus
	close()
}

// A bill is the Control message of a cast.
type bill struct {
	Member Member `json:"member"`
	Over   bool   `json:"over,omitempty"`
}

// A stage is the sender's medium.
type stage struct {
	call     *Call
	caster   *cast.Caster // may be nil
	outlets  []Outlet
	pictures uint16 // the camera's
}

// Cast starts sending voice and video to many. If there is an encrypted stream, the first event is its invite.
func Cast(where CastOptions, options Options) (c *Call, err error) {
	s, group := &stage{outlets: where.Outlets}, cast.NewGroup()
	if where.Interface != nil {
		s.caster, err = cast.NewCaster(where.Interface, group, where.History)
	}
	if options.VideoSize == (image.Point{}) {
		options.VideoSize = image.Pt(1280, 720)
	}
	// Plain Opus: repair is multicast's job, and other players know nothing else.
	options.Services, options.Speaker, options.Voice.FEC = options.Services&castServices, none, new(fec.Scheme)
	if err == nil {
		c, err = newCall(nil, options)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	s.call = c
	if s.caster != nil {
		inv := invite.New([]netip.AddrPort{group})
		inv.Secret = s.caster.Secret()
		c.publish(inv)
		c.running.Go(s.announce)
	}
	if where.Warning != "" {
		c.notice("WARNING: %s.", where.Warning)
	}
	c.running.Go(func() { c.relayProblems(where.Problems) })
	c.update(func() { c.medium = s })
	return c, nil
}

func (c *Call) relayProblems(problems <-chan error) {
	for {
		select {
		case err := <-problems:
			c.check(err)
		case <-c.ctx.Done():
			return
		}
	}
}

func (s *stage) announce() {
	tick := time.NewTicker(billEvery)
	defer tick.Stop()
	for {
		s.bill(false)
		select {
		case <-tick.C:
		case <-s.call.ctx.Done():
			return
		}
	}
}

func (s *stage) bill(over bool) {
	if data, err := json.Marshal(bill{s.call.view.Load().self, over}); err == nil {
		s.caster.Send(append([]byte{byte(transport.Control)}, data...))
	}
}

func (s *stage) send(media transport.Media, packets [][]byte) {
	if media == transport.Video {
		s.sendPackets(packets)
		return
	}
	for _, p := range packets {
		if s.caster != nil {
			s.caster.Send(append([]byte{byte(media)}, p...))
		}
		for _, o := range s.outlets {
			o.Voice(p)
		}
	}
}

func (s *stage) sendPackets(packets [][]byte) {
	s.pictures++
	for i := 0; i < len(packets) && s.caster != nil; i++ {
		b := append(make([]byte, 0, pictureHeader+len(packets[i])), byte(transport.Video))
		for _, n := range []uint16{s.pictures, uint16(i), uint16(len(packets))} {
			b = binary.BigEndian.AppendUint16(b, n)
		}
		s.caster.Send(append(b, packets[i]...))
	}
	for _, o := range s.outlets {
		o.Picture(packets)
	}
}

func (s *stage) sendPicture(batch ripx.Batch) {
	s.sendPackets(batch.Packets)
	s.call.passOn(transport.Host, batch.Packets, nil) // which keeps track of key frames
	batch.Done(ripx.Whole)
	feed := &s.call.feeds[transport.Host]
	// A request that comes too soon after a key frame is left standing, for a later picture.
	if s.caster != nil && feed.sinceKey() >= keyEvery && s.caster.Asked() {
		s.call.askForKey(feed, 0)
	}
	s.call.askForKey(feed, castKeyEvery)
}

func (s *stage) status() *CastStatus {
	status := &CastStatus{Sending: true}
	if s.caster != nil {
		status.Stats = s.caster.Stats()
	}
	return status
}

func (s *stage) close() {
	for _, o := range s.outlets {
		o.Close()
	}
	if s.caster == nil {
		return
	}
	for i := 0; i < 5 && s.call != nil; i++ { // nobody will be here to repair the last
		s.bill(true)
		time.Sleep(5 * time.Millisecond)
	}
	s.caster.Close()
}
