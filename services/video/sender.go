package video

import (
	"image"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"isc/internal/media/h264"
	"isc/internal/media/parity"
	"isc/internal/media/picture"
	"isc/internal/media/rtpclock"
	"isc/transport"
	"isc/transport/ripx"
)

// threshold is RIPX's E for every picture but a key frame.
const threshold = 0.03

const reportInterval = 500 * time.Millisecond

// A sender turns pictures into batches.
type sender struct {
	link   Link
	meter  *meter
	ssrc   uint32
	epoch  time.Time // RTP timestamps count from epoch.
	box    atomic.Pointer[image.Point]
	screen atomic.Bool
	flight flight

	mu              sync.Mutex // It is held for a whole capture, so the network never takes it.
	closed          bool
	cadence         cadence
	ladder          ladder
	guard           parity.Guard
	reported        time.Time // when the last sender report went
	packets, octets uint32
	scaler          picture.Scaler
	scaled          *image.YCbCr
	encoder         *h264.Encoder
	sequence        uint16
}

func newSender(link Link, m *meter) *sender {
	s := &sender{link: link, meter: m, ssrc: rand.Uint32(), epoch: time.Now()}
	s.cadence.interval = time.Second / maxFrameRate
	s.box.Store(&image.Point{X: 640, Y: 360})
	return s
}

func (s *sender) capture(pic *image.YCbCr, at time.Time) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	size := picture.Shrink(pic.Rect.Size(), *s.box.Load())
	if s.closed || size == (image.Point{}) {
		return nil
	}
	path := s.link.Path()
	bits := int(linkShare * float64(path.Rate) / (1 + s.guard.Overhead))
	size, frameRate := s.ladder.choose(at, size, bits, s.screen.Load())
	if !s.cadence.take(at, frameRate) {
		return nil
	}
	ok, key := s.flight.admit(time.Now(), path)
	if !ok {
		return nil
	}
	if err := s.tune(size, targetRate(size, bits, s.cadence.frameRate())); err != nil {
		return err
	}
	if pic.Rect.Size() != size || pic.SubsampleRatio != image.YCbCrSubsampleRatio420 {
		s.scaled = picture.Reuse(s.scaled, size)
		s.scaler.Scale(s.scaled, pic)
		pic = s.scaled
	}
	stream, err := s.encoder.Encode(pic, key)
	if err != nil {
		s.dropEncoder()
		return err
	}
	if len(stream) > 0 {
		s.send(stream, at, path)
		s.report(at)
	}
	return nil
}

// tune readies an encoder. A new size takes a new one, and so a key frame.
func (s *sender) tune(size image.Point, rate h264.Rate) (err error) {
	if s.encoder != nil && s.encoder.Size() == size {
		return s.encoder.SetRate(rate)
	}
	s.dropEncoder()
	s.encoder, err = h264.NewEncoder(size, rate)
	return err
}

func (s *sender) send(stream []byte, at time.Time, path transport.Path) {
	packets := packetize(rtp.Header{
		Version: 2, PayloadType: payloadType, SSRC: s.ssrc,
		SequenceNumber: s.sequence, Timestamp: timestamp(at.Sub(s.epoch)),
	}, stream)
	// A refused picture uses up its numbers too, so that receivers see the gap.
	s.sequence += uint16(len(packets))

	key := h264.IsKey(stream)
	s.packets, s.octets = s.packets+uint32(len(packets)), s.octets+uint32(len(stream))
	extra, bytes := s.guard.Parity(len(packets), path), len(stream)+len(packets)*headerSize
	t := s.flight.onSend(time.Now(), path, bytes+bytes*extra/len(packets), key)
	batch := ripx.Batch{
		Packets: packets, E: threshold, Parity: extra, Deadline: t.deadline,
		Done: func(outcome ripx.Outcome) { s.flight.onOutcome(t, outcome) },
	}
	if key {
		batch.E = 0
	}
	if s.link.SendBatch(transport.Everyone, batch) != nil {
		s.flight.onOutcome(t, ripx.Failed)
		return
	}
	s.meter.sent(key)
}

// report sends an RTCP sender report now and then, from which receivers learn when each picture was taken.
func (s *sender) report(at time.Time) {
	if at.Sub(s.reported) < reportInterval {
		return
	}
	s.reported = at
	report := rtcp.SenderReport{
		SSRC: s.ssrc, NTPTime: rtpclock.NTP(at), RTPTime: timestamp(at.Sub(s.epoch)),
		PacketCount: s.packets, OctetCount: s.octets,
	}
	if packet, err := report.Marshal(); err == nil {
		s.link.Send(transport.Everyone, packet)
	}
}

func (s *sender) dropEncoder() {
	if s.encoder != nil {
		s.encoder.Close()
		s.encoder = nil
	}
}

func (s *sender) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.dropEncoder()
}
