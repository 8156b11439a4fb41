package call

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/pion/rtcp"

	"isc/internal/reach/invite"
	"isc/internal/stream/cast"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	// tuneTime is how long a watcher listens before it concludes that nothing gets through.
	tuneTime = 4 * time.Second
	// castTimeout is the silence after which it gives up.
	castTimeout = time.Minute
)

// A seat is a watcher's medium.
type seat struct {
	call    *Call
	watcher *cast.Watcher
	bills   chan bill

	// The picture being gathered; play's.
	number  uint16
	packets [][]byte
}

// Watch joins a cast, and returns once it has heard from the sender.
func Watch(ctx context.Context, iface *net.Interface, inv invite.Invite, buffer time.Duration, options Options) (*Call, error) {
	group, ok := castGroup(inv)
	if !ok {
		return nil, errors.New("that invite is not to a cast; use isc join, or isc receive for files")
	}
	options.Services, options.Mic, options.Camera = options.Services&castServices, none, none
	c, err := newCall(nil, options)
	if err != nil {
		return nil, err
	}
	s := &seat{call: c, bills: make(chan bill, 16)}
	if s.watcher, err = cast.NewWatcher(iface, group, inv.Secret, buffer, s.play); err != nil {
		c.Close()
		return nil, err
	}
	c.update(func() { c.medium, c.self.ID = s, 1 })
	select {
	case first := <-s.bills:
		s.take(first)
		s.watcher.Ask()
		c.running.Go(s.follow)
		return c, nil
	case <-time.After(tuneTime + buffer):
		err = fmt.Errorf("nothing of the cast reaches %s: it has ended, or multicast does not pass here (routers, VPNs and many Wi-Fi networks block it); "+
			"check that you are on the sender's LAN and that UDP ports %d and %d are open, or try another --interface", iface.Name, group.Port(), group.Port()+1)
	case <-ctx.Done():
		err = errors.New("interrupted")
	}
	c.Close()
	return nil, err
}

// castGroup returns the group of an invite to a cast.
func castGroup(inv invite.Invite) (netip.AddrPort, bool) {
	ip, err := netip.ParseAddr(inv.Addresses[0].Host)
	return netip.AddrPortFrom(ip, inv.Addresses[0].Port), err == nil && ip.Is4() && ip.IsMulticast()
}

func (s *seat) take(b bill) {
	c := s.call
	b.Member.ID, b.Member.Name, b.Member.Lost = transport.Host, CleanName(b.Member.Name), false
	if current, _ := c.view.Load().member(transport.Host); current != b.Member {
		c.update(func() { c.others = []Member{b.Member} })
	}
	if b.Over {
		c.end(Ended{Reason: b.Member.Name + " ended the cast"})
	}
}

func (s *seat) follow() {
	c := s.call
	for silence := time.Duration(0); silence < castTimeout; {
		select {
		case b := <-s.bills:
			silence = 0
			s.take(b)
		case <-time.After(lostAfter):
			silence += lostAfter
			c.update(func() { c.others[0].Lost = true })
		case <-c.ctx.Done():
			return
		}
	}
	c.end(Ended{Reason: "the cast was lost", Err: errors.New("nothing has come from the sender for a minute; check the network and watch again")})
}

// play takes the stream's packets, in order.
func (s *seat) play(packet []byte) {
	if len(packet) < 2 {
		return
	}
	v := s.call.view.Load()
	switch media := transport.Media(packet[0]); {
	case media == transport.Control:
		var b bill
		if json.Unmarshal(packet[1:], &b) == nil && len(s.bills) < cap(s.bills) {
			s.bills <- b
		}
	case media == transport.Voice && v.self.Services.Has(Voice):
		s.call.voice.Receive(transport.Host, packet[1:])
	case media == transport.Video && v.self.Services.Has(Video) && len(packet) > pictureHeader+1:
		s.gather(packet)
	}
}

func (s *seat) gather(packet []byte) {
	be := binary.BigEndian
	number, i, total := be.Uint16(packet[1:]), int(be.Uint16(packet[3:])), int(be.Uint16(packet[5:]))
	packet = packet[pictureHeader:]
	if i >= total || total > ripx.MaxPackets {
		return
	}
	if rtcp.PacketType(packet[1]) == rtcp.TypeSenderReport {
		s.call.video.Receive(transport.Host, packet)
		return
	}
	if number != s.number || len(s.packets) != total {
		s.number, s.packets = number, make([][]byte, total)
	}
	// One whose last packet is lost is left out, and the video service sees the gap.
	if s.packets[i] = packet; i == total-1 {
		s.call.video.ReceiveBatch(transport.Host, s.packets)
	}
}

// send is given only reports and requests for a key frame, of which the latter matter.
func (s *seat) send(media transport.Media, _ [][]byte) {
	if media == transport.Video {
		s.watcher.Ask()
	}
}

func (s *seat) sendPicture(batch ripx.Batch) { batch.Done(ripx.Failed) }

func (s *seat) status() *CastStatus {
	stats, repairing := s.watcher.Stats()
	return &CastStatus{Stats: stats, Repairing: repairing}
}

func (s *seat) close() { s.watcher.Close() }
