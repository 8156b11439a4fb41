// Package rtc ends a browser's WebRTC connection, and makes its voice and video
// look like those of a link to another copy of isc. Nothing is decoded.
//
//	SendBatch -> slot (order) -> queue -> pacer -> track      (the downlink's goroutine)
//	track -> assembler -> Handler.Batch                       (a goroutine for the camera)
//	RTCP -> resends, key frame requests and the estimator     (a goroutine for each track)
//
// The page offers one audio and one video section for each participant number, so
// nothing is negotiated again when people come and go. The first audio section also
// carries the browser's microphone, and one more video section carries its camera.
//
// The downlink and the uplink have a lock each. The handler and a batch's Done may call
// any method but Close, since no lock that those methods take is held while they run.
package rtc

import (
	"context"
	"errors"
	"image"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/webrtc/v4"

	"isc/internal/chans"
	"isc/internal/web/channel"
	"isc/transport"
	"isc/transport/ripx"
)

// slotCount is how many participants a call holds. Each has the slot of their number.
const slotCount = 8

// closeLinger is how long Close waits for the page to take its last control message.
const closeLinger = 500 * time.Millisecond

// ErrClosed means that the connection to the browser has ended.
var ErrClosed = errors.New("the connection to the browser has ended")

// A Roster is what a browser's media need to know of the call.
type Roster struct {
	// Self is the browser's own number.
	Self transport.Participant
	// Common lists the features that everyone with video on shares.
	Common []string
	// Size is the largest picture that any viewer wants. It is zero if nobody watches.
	Size image.Point
	// Rate is the bit/s of this browser's video that the host can pass on, or 0 for no limit.
	Rate    int
	Present []transport.Participant
	// Levels says that the call is large, so that silence is left out and speech carries its level.
	Levels bool
}

// A Peer is one connection to a browser. It is safe for concurrent use.
type Peer struct {
	conn     *webrtc.PeerConnection
	channels map[string]*dataChannel
	codecs   payloadTypes
	voice    *voiceBridge
	downlink *downlink
	uplink   *uplink
	traffic  traffic
	window   window

	handler atomic.Pointer[transport.Handler]
	roster  atomic.Pointer[Roster]

	mu      sync.Mutex // It keeps a worker from starting while the peer ends.
	done    chan struct{}
	workers sync.WaitGroup
	closing sync.Once
}

// Ready waits until the browser is connected and the channels are open.
func (p *Peer) Ready(ctx context.Context) error {
	for _, c := range p.channels {
		if err := c.wait(ctx, c.opened); err != nil {
			return err
		}
	}
	return nil
}

// Channel returns "control", "files", "board", "image" or "share", and nil for any other name.
func (p *Peer) Channel(name string) channel.Channel {
	if c := p.channels[name]; c != nil && name != cameraChannel {
		return c
	}
	return nil
}

// Features names the video codecs that the browser has, as a hello does.
func (p *Peer) Features() []string {
	var names []string
	for _, c := range p.codecs.list() {
		names = append(names, c.Name())
	}
	return names
}

// Follow takes the state of the call. The browser sends no video until it is called. It never blocks.
func (p *Peer) Follow(r Roster) {
	p.roster.Store(&r)
	p.voice.follow(r)
	p.downlink.keepOnly(r.Present)
	p.uplink.follow(r)
}

// Handle sets what takes the browser's voice and video. Until then they are dropped.
func (p *Peer) Handle(h transport.Handler) { p.handler.Store(&h) }

// Send takes voice, or the RTCP of video. It keeps no packet, and never calls the handler.
func (p *Peer) Send(route transport.Route, packets ...[]byte) {
	if route.From >= slotCount {
		return
	}
	for _, packet := range packets {
		switch route.Media {
		case transport.Voice:
			p.traffic.sent[transport.Voice].add(len(packet))
			p.voice.send(route.From, packet)
		case transport.Video:
			p.sendVideoControl(route.From, packet)
		}
	}
}

func (p *Peer) sendVideoControl(from transport.Participant, packet []byte) {
	var request rtcp.PictureLossIndication
	if request.Unmarshal(packet) == nil {
		p.uplink.requestKey()
		return
	}
	var report rtcp.SenderReport
	if report.Unmarshal(packet) == nil {
		p.downlink.sendReport(from, report)
	}
}

// SendBatch queues one picture. Unless it fails, batch.Done is called later on another
// goroutine, when the picture has left or been dropped.
func (p *Peer) SendBatch(route transport.Route, batch ripx.Batch) error {
	if route.Media != transport.Video || route.From >= slotCount {
		return errors.New("a browser takes only a participant's pictures in batches")
	}
	return p.downlink.enqueue(time.Now(), route.From, batch)
}

// Done is closed when the connection has failed or either side has closed it.
func (p *Peer) Done() <-chan struct{} { return p.done }

// Close ends the connection, after a short wait for control messages to arrive.
// It must be called even after Done, and not from the handler or a batch's Done.
func (p *Peer) Close() {
	p.closing.Do(func() {
		if control := p.channels[controlChannel]; control != nil {
			control.flush(closeLinger)
		}
		p.end()
		if err := p.conn.GracefulClose(); err != nil {
			slog.Debug("closing a browser's connection", "error", err)
		}
		p.workers.Wait()
	})
}

// end closes done, once.
func (p *Peer) end() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.ended() {
		close(p.done)
	}
}

func (p *Peer) ended() bool { return chans.IsClosed(p.done) }

// start runs a worker that Close waits for, unless the peer has ended.
func (p *Peer) start(worker func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.ended() {
		p.workers.Go(worker)
	}
}

// deliver gives the handler a packet from the browser, for one participant or for everyone.
func (p *Peer) deliver(media transport.Media, to transport.Participant, packet []byte) {
	if h := p.handler.Load(); h != nil {
		(*h).Packet(transport.Route{Media: media, From: p.roster.Load().Self, To: to}, packet)
	}
}

func (p *Peer) deliverPicture(packets [][]byte) {
	if h := p.handler.Load(); h != nil {
		route := transport.Route{Media: transport.Video, From: p.roster.Load().Self, To: transport.Everyone}
		(*h).Batch(route, packets, func() {})
	}
}

// writeRTCP sends the browser a packet. A failure is a loss like any other.
func (p *Peer) writeRTCP(packet rtcp.Packet) {
	_ = p.conn.WriteRTCP([]rtcp.Packet{packet})
}
