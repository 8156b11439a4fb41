package video

import (
	"image"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"isc/internal/media/codec"
	"isc/internal/media/parity"
	"isc/internal/media/picture"
	"isc/internal/media/rtpclock"
	"isc/transport"
	"isc/transport/ripx"
)

// threshold is RIPX's E for every picture but a key frame.
const threshold = 0.03

// recoveryBoost is how many pictures' bits go to one whose reference is old, and so unlike it.
const recoveryBoost = 2

// slightParity is a ratio of parity to picture that is not worth saving on.
const slightParity = 0.05

const reportInterval = 500 * time.Millisecond

// A sender turns pictures into batches.
type sender struct {
	link   Link
	meter  *meter
	ssrc   uint32
	epoch  time.Time // RTP timestamps count from epoch.
	box    atomic.Pointer[image.Point]
	screen atomic.Bool
	agreed atomic.Pointer[agreement]
	flight flight

	mu              sync.Mutex // It is held for a whole capture, so the network never takes it.
	closed          bool
	cadence         cadence
	ladder          ladder
	budget          budget
	guard           parity.Guard
	reported        time.Time // when the last sender report went
	packets, octets uint32
	encoder         encoder
	sequence        uint16
}

func newSender(link Link, m *meter) *sender {
	s := &sender{link: link, meter: m, ssrc: rand.Uint32(), epoch: time.Now()}
	s.cadence.interval = time.Second / maxFrameRate
	s.box.Store(&image.Point{X: 640, Y: 360})
	s.agreed.Store(&agreement{})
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
	path.Loss = s.budget.randomLoss(at, path)
	bits := float64(path.Rate) / (1 + s.guard.Overhead)
	agreed, f := s.agreed.Load(), format{screen: s.screen.Load()}
	f.codec = codec.Best(agreed.codecs, int(bits), size, f.screen)
	f.longTerm = agreed.longTerm && f.codec.Slots() >= int(slots)
	tuning := tuningOf(f.codec)
	// Every picture has a packet's headers at least, which tell on a thin link.
	bits = tuning.linkShare * max(bits-8*parity.PacketCost*maxFrameRate, bits/2)
	var frameRate int
	f.size, frameRate = s.ladder.choose(at, size, int(bits), tuning, f.screen)
	if !s.cadence.take(at, frameRate) {
		return nil
	}
	d, link, ok := s.flight.admit(time.Now(), path, f.longTerm)
	if !ok {
		return nil
	}
	rate := codec.Rate{Bits: s.budget.rate(tuning, f.size, bits, link, s.guard.Overhead > slightParity), Frames: s.cadence.frameRate()}
	if d.refer != noSlot {
		rate.Bits *= recoveryBoost
	}
	stream, err := s.encoder.encode(pic, f, rate, d)
	if err != nil || len(stream) == 0 {
		return err
	}
	if f.codec.IsKey(stream) {
		d = dependency{key: true}
	}
	s.send(f.codec, stream, d, at, path)
	s.report(at)
	return nil
}

func (s *sender) send(c codec.Codec, stream []byte, d dependency, at time.Time, path transport.Path) {
	header := rtp.Header{SSRC: s.ssrc, SequenceNumber: s.sequence, Timestamp: timestamp(at.Sub(s.epoch))}
	packets := packetize(header, c, stream, d, s.guard.PacketSize(len(stream), maxPayload, path))
	// A refused picture uses up its numbers too, so that receivers see the gap.
	s.sequence += uint16(len(packets))

	s.packets, s.octets = s.packets+uint32(len(packets)), s.octets+uint32(len(stream))
	extra, bytes := s.guard.Parity(len(packets), path), len(stream)+len(packets)*headerSize
	s.budget.onSend(len(stream), (bytes/len(packets)+parity.PacketCost)*(len(packets)+extra))
	t := s.flight.onSend(time.Now(), path, header.SequenceNumber, bytes+bytes*extra/len(packets), d)
	batch := ripx.Batch{
		Packets: packets, E: threshold, Parity: extra, Deadline: t.deadline,
		Done: func(outcome ripx.Outcome) { s.flight.onOutcome(time.Now(), t, outcome) },
	}
	if d.key {
		batch.E = 0
	}
	if s.link.SendBatch(transport.Everyone, batch) != nil {
		s.flight.onOutcome(time.Now(), t, ripx.Failed)
		return
	}
	s.meter.sent(c, d.key)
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

func (s *sender) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.encoder.close()
}
