package broadcast

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"

	"isc/call/internal/roster"
	"isc/internal/stream/cast"
	"isc/internal/stream/gop"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	// announceEvery is how often the sender says who it is, which is also how watchers know that it is there.
	announceEvery = 100 * time.Millisecond
	// Key frames come this often when watchers ask, and this often for those who cannot.
	askedKeyEvery, unaskedKeyEvery = 500 * time.Millisecond, 1800 * time.Millisecond
)

// An Outlet takes a cast's RTP and RTCP packets, which it may not keep. It must not block.
type Outlet interface {
	Voice(packet []byte)
	// Picture gets the packets of one picture, or one RTCP packet.
	Picture(packets [][]byte)
	Close()
}

// A Sender is the link to a cast's audience.
type Sender struct {
	link
	// caster is nil if the cast goes only to outlets.
	caster  *cast.Caster
	outlets []Outlet
	self    atomic.Pointer[roster.Member]
	// Sends hold open for reading, so that Close can wait for them.
	open sync.RWMutex

	// Only the camera's goroutine touches these.
	pictures uint16
	keyAt    time.Time
}

// NewSender takes over a caster, which may be nil, and the outlets.
func NewSender(caster *cast.Caster, outlets []Outlet) *Sender {
	s := &Sender{caster: caster, outlets: outlets}
	s.init()
	s.running.Go(func() {
		tick := time.NewTicker(announceEvery)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				s.announce(false)
			case <-s.Done():
				return
			}
		}
	})
	return s
}

func (s *Sender) announce(over bool) {
	if self := s.self.Load(); self != nil {
		data, _ := json.Marshal(announcement{*self, over}) // Every field can be marshalled.
		s.multicast([]byte{byte(transport.Control)}, data)
	}
}

func (s *Sender) multicast(header, body []byte) {
	if s.caster != nil {
		s.caster.Send(append(header, body...))
	}
}

// SendMessage takes the roster, in which the sender comes first, for the announcements.
func (s *Sender) SendMessage(_ context.Context, _ transport.Route, message []byte) error {
	var m roster.Message
	if json.Unmarshal(message, &m) == nil && len(m.Roster) > 0 {
		s.self.Store(&m.Roster[0])
	}
	return nil
}

// Send sends voice, or the packets of one picture or report.
func (s *Sender) Send(route transport.Route, packets ...[]byte) {
	s.open.RLock()
	defer s.open.RUnlock()
	if s.Err() != nil {
		return
	}
	if route.Media == transport.Video {
		s.sendVideo(packets)
		return
	}
	for _, p := range packets {
		s.multicast([]byte{byte(route.Media)}, p)
		for _, o := range s.outlets {
			o.Voice(p)
		}
	}
}

func (s *Sender) sendVideo(packets [][]byte) {
	s.pictures++
	for i, p := range packets {
		header := append(make([]byte, 0, pictureHeader+len(p)), byte(transport.Video))
		for _, n := range []uint16{s.pictures, uint16(i), uint16(len(packets))} {
			header = binary.BigEndian.AppendUint16(header, n)
		}
		s.multicast(header, p)
	}
	for _, o := range s.outlets {
		o.Picture(packets)
	}
}

// SendBatch sends a picture, and asks for a key frame in the audience's name when one is due.
func (s *Sender) SendBatch(route transport.Route, batch ripx.Batch) error {
	s.Send(route, batch.Packets...)
	if unit, ok := gop.NewUnit(batch.Packets); ok {
		if unit.Key {
			s.keyAt = time.Now()
		}
		s.askForKey(binary.BigEndian.Uint32(unit.Packets[0][8:]))
	}
	batch.Done(ripx.Whole)
	return nil
}

func (s *Sender) askForKey(ssrc uint32) {
	// A request that comes too soon after a key frame is left standing, for a later picture.
	age := time.Since(s.keyAt)
	due := age >= unaskedKeyEvery || age >= askedKeyEvery && s.caster != nil && s.caster.Asked()
	if handler := s.handler.Load(); due && handler != nil {
		s.keyAt = time.Now()
		request, _ := (&rtcp.PictureLossIndication{MediaSSRC: ssrc}).Marshal() // Its size is fixed.
		(*handler).Packet(transport.Route{Media: transport.Video, To: transport.Host}, request)
	}
}

// Stats is empty, since an audience is never lost.
func (*Sender) Stats() transport.Stats { return transport.Stats{} }

// Close tells the audience that the cast is over.
func (s *Sender) Close() {
	s.open.Lock()
	defer s.open.Unlock()
	if s.Err() != nil {
		return
	}
	s.end(transport.ErrClosed)
	s.running.Wait()
	for _, o := range s.outlets {
		o.Close()
	}
	if s.caster == nil {
		return
	}
	for range 5 { // Nobody will be here to repair the last one.
		s.announce(true)
		time.Sleep(5 * time.Millisecond)
	}
	s.caster.Close()
}
