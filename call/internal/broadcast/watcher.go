package broadcast

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"

	"isc/call/internal/roster"
	"isc/internal/stream/cast"
	"isc/transport"
	"isc/transport/ripx"
)

// timeout is the silence after which a watcher gives up.
const timeout = time.Minute

var errSilent = errors.New("nothing has come from the sender for a minute")

// A Watcher is the link to a cast's sender.
type Watcher struct {
	link
	Stream  *cast.Watcher
	heardAt atomic.Pointer[time.Time]
	silence *time.Timer
	closing sync.Once

	// Only play touches these: the last announcement, and the picture being gathered.
	announced []byte
	number    uint16
	packets   [][]byte
}

// NewWatcher joins a cast's group, and plays it after a delay in which losses are repaired.
func NewWatcher(iface *net.Interface, group netip.AddrPort, secret transport.Secret, delay time.Duration) (w *Watcher, err error) {
	w = &Watcher{}
	w.init()
	w.heardAt.Store(new(time.Now()))
	w.silence = time.AfterFunc(timeout, func() { w.end(errSilent) })
	w.Stream, err = cast.NewWatcher(iface, group, secret, delay, w.play)
	if err != nil {
		w.silence.Stop()
		return nil, err
	}
	return w, nil
}

// Handle sets who takes the packets and pictures, and asks for a key frame to start from.
func (w *Watcher) Handle(h transport.Handler) {
	w.link.Handle(h)
	w.Stream.Ask()
}

// play takes the stream's packets, in order.
func (w *Watcher) play(packet []byte) {
	if len(packet) < 2 {
		return
	}
	route := transport.Route{Media: transport.Media(packet[0]), To: transport.Everyone}
	switch handler := w.handler.Load(); {
	case route.Media == transport.Control:
		w.takeAnnouncement(packet[1:])
	case handler == nil:
	case route.Media == transport.Voice:
		(*handler).Packet(route, packet[1:])
	case route.Media == transport.Video && len(packet) > pictureHeader+1:
		w.gather(*handler, route, packet)
	}
}

// takeAnnouncement turns each new announcement into what a host would have sent.
func (w *Watcher) takeAnnouncement(data []byte) {
	w.heardAt.Store(new(time.Now()))
	w.silence.Reset(timeout)
	var a announcement
	if bytes.Equal(data, w.announced) || json.Unmarshal(data, &a) != nil {
		return
	}
	a.Member.ID, a.Member.Lost = transport.Host, false
	message := roster.Message{Roster: []roster.Member{a.Member}, You: 1}
	if a.Over {
		message = roster.Message{Refused: roster.CleanName(a.Member.Name) + " ended the cast"}
	}
	select {
	case w.controls <- message.Encode():
		w.announced = bytes.Clone(data)
	default: // The sender repeats it.
	}
}

func (w *Watcher) gather(handler transport.Handler, route transport.Route, packet []byte) {
	be := binary.BigEndian
	number, i, total := be.Uint16(packet[1:]), int(be.Uint16(packet[3:])), int(be.Uint16(packet[5:]))
	packet = packet[pictureHeader:]
	if i >= total || total > ripx.MaxPackets {
		return
	}
	if rtcp.PacketType(packet[1]) == rtcp.TypeSenderReport {
		handler.Packet(route, packet)
		return
	}
	if number != w.number || len(w.packets) != total {
		w.number, w.packets = number, make([][]byte, total)
	}
	w.packets[i] = packet
	// A picture whose last packet is lost is left out, and the video service sees the gap.
	if i == total-1 {
		handler.Batch(route, w.packets, func() {})
	}
}

// Send is given only reports and requests for a key frame, of which the latter matter.
func (w *Watcher) Send(route transport.Route, _ ...[]byte) {
	if route.Media == transport.Video {
		w.Stream.Ask()
	}
}

// SendBatch fails, since a watcher sends no pictures.
func (*Watcher) SendBatch(transport.Route, ripx.Batch) error { return errors.ErrUnsupported }

// SendMessage drops the message, since the sender keeps no roster of its watchers.
func (*Watcher) SendMessage(context.Context, transport.Route, []byte) error { return nil }

// Stats says how long the sender has been silent.
func (w *Watcher) Stats() transport.Stats {
	return transport.Stats{Silence: time.Since(*w.heardAt.Load())}
}

// Close leaves the group.
func (w *Watcher) Close() {
	w.closing.Do(func() {
		w.end(transport.ErrClosed)
		w.Stream.Close()
		w.silence.Stop()
	})
}
