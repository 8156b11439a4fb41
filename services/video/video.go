// Package video is the TP4 service: it sends a camera's pictures as VP8 or H.264
// in RTP, one RIPX batch each, and decodes those of every other participant.
//
// Pictures are *image.YCbCr, 4:2:0, in limited-range BT.601, and are valid only
// during the call they are passed to.
//
//	Capture: scale, encode, packetize -> Link.SendBatch    (the caller's goroutine)
//	ReceiveBatch: reassemble -> queue                      (the network's goroutine)
//	queue -> put in order, decode -> Config.Show           (a goroutine per sender)
//
// No lock that the network's goroutine takes is held across a codec or Link call.
package video

import (
	"image"
	"sync"
	"time"

	"github.com/pion/rtcp"

	"isc/internal/media/rtpclock"
	"isc/transport"
	"isc/transport/ripx"
)

// Link is what the service sends through. No method may block.
type Link interface {
	// Send sends copies of RTCP packets at TP1, unreliably.
	Send(to transport.Participant, packets ...[]byte)
	// SendBatch queues a picture. If it fails, batch.Done is not called.
	// Otherwise Done runs on any goroutine, perhaps before SendBatch returns.
	SendBatch(to transport.Participant, batch ripx.Batch) error
	// Path gives the round trip and the rate that video may use now.
	Path() transport.Path
}

// Config sets up a Service.
type Config struct {
	// Show, if set, gets each decoded picture, on that sender's goroutine. It
	// must not change the picture, or call Leave or Close.
	Show func(from transport.Participant, pic *image.YCbCr)
	// Sync, if set, gives how late a sender's sound is played: our clock when it is
	// heard, less the sender's when it was captured. Pictures are held to match.
	Sync func(from transport.Participant) (lag time.Duration, ok bool)
}

// A Service is one participant's video. It is safe for concurrent use.
type Service struct {
	link   Link
	cfg    Config
	meter  meter
	sender *sender

	mu        sync.Mutex
	receivers map[transport.Participant]*receiver // It is nil once the service is closed.
}

// New returns a service that sends through link. The caller must close it.
func New(link Link, cfg Config) *Service {
	s := &Service{link: link, cfg: cfg, receivers: map[transport.Participant]*receiver{}}
	s.sender = newSender(link, &s.meter)
	return s
}

// Capture scales, encodes and sends a picture taken at the given time, or
// drops it when the link is behind. An error means that the encoder failed.
func (s *Service) Capture(pic *image.YCbCr, at time.Time) error {
	return s.sender.capture(pic, at)
}

// SetSize sets the box that pictures are shrunk to fit, keeping their shape.
// It is 640x360 at first and 1280x720 at most. An empty box stops encoding.
func (s *Service) SetSize(box image.Point) {
	s.sender.box.Store(&image.Point{X: min(box.X, maxWidth), Y: min(box.Y, maxHeight)})
}

// SetScreen says whether the source is a screen, which on a slow link keeps its
// size and loses frame rate, where a camera does the opposite.
func (s *Service) SetScreen(screen bool) { s.sender.screen.Store(screen) }

// ReceiveBatch takes the packets of one picture, with nil for a missing one.
// Batches may come in any order. It keeps none of the packets and never blocks.
func (s *Service) ReceiveBatch(from transport.Participant, packets [][]byte) {
	f, ok := reassemble(packets)
	if r := s.receiver(from); ok && r != nil {
		r.offer(f)
	}
}

// receiver returns nil once the service is closed.
func (s *Service) receiver(from transport.Participant) *receiver {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.receivers == nil || from >= transport.Everyone {
		return nil
	}
	if s.receivers[from] == nil {
		s.receivers[from] = startReceiver(s, from)
	}
	return s.receivers[from]
}

// Receive takes an RTCP packet. It never blocks.
func (s *Service) Receive(from transport.Participant, packet []byte) {
	var pli rtcp.PictureLossIndication
	if pli.Unmarshal(packet) == nil && pli.MediaSSRC == s.sender.ssrc {
		s.sender.flight.requestKey()
	}
	var report rtcp.SenderReport
	if report.Unmarshal(packet) == nil {
		if r := s.receiver(from); r != nil {
			r.anchor.Store(&rtpclock.Anchor{NTP: report.NTPTime, RTP: report.RTPTime})
		}
	}
}

// Leave frees a sender's decoder. It waits for a Show in progress, so that no
// picture received earlier is shown after it returns.
func (s *Service) Leave(who transport.Participant) {
	s.mu.Lock()
	r := s.receivers[who]
	delete(s.receivers, who)
	s.mu.Unlock()
	if r != nil {
		r.close()
	}
}

// Stats returns the service's counters.
func (s *Service) Stats() Stats { return s.meter.read(time.Now()) }

// Close frees the codecs. Whatever is captured or received later is ignored.
func (s *Service) Close() {
	s.mu.Lock()
	receivers := s.receivers
	s.receivers = nil
	s.mu.Unlock()
	for _, r := range receivers {
		r.close()
	}
	s.sender.close()
}
