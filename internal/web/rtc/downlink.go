package rtc

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/sdp/v3"
	"github.com/pion/webrtc/v4"
	"golang.org/x/time/rate"

	"isc/internal/chans"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	// maxQueued bounds the bytes that wait for the pacer.
	maxQueued = 4 << 20
	// maxWait is how long a picture without a deadline may wait for the pacer.
	maxWait = time.Second
	// resendBurst is how many bytes may be sent again at once. Over time, resends keep to the estimate.
	resendBurst = 128 << 10
)

var errBadPicture = errors.New("the batch is not one picture")

// A downlink sends everyone's video to the browser.
type downlink struct {
	peer *Peer
	// These are the agreed numbers of the header extensions, or 0.
	sequenceID, playoutID uint8
	wake                  chans.Signal
	resends               *rate.Limiter
	resent                atomic.Int64

	mu        sync.Mutex
	stopped   bool
	slots     [slotCount]slot
	queue     []*picture
	queued    int // bytes
	estimator estimator
	// calls holds what the pacer's goroutine is to run without the lock.
	calls []func()
}

func newDownlink(p *Peer, tracks [slotCount]*track, extensions []webrtc.RTPHeaderExtensionParameter) *downlink {
	d := &downlink{
		peer: p, sequenceID: extensionID(extensions, sdp.TransportCCURI), playoutID: extensionID(extensions, playoutDelayURI),
		wake: chans.NewSignal(), resends: rate.NewLimiter(startRate/8, resendBurst), estimator: estimator{rate: startRate},
	}
	for i, t := range tracks {
		d.slots[i].track = t
		p.readRTCP(t.sender, func(packet rtcp.Packet) { d.takeFeedback(time.Now(), &d.slots[i], packet) })
	}
	return d
}

func (d *downlink) enqueue(now time.Time, from transport.Participant, batch ripx.Batch) error {
	p, ok := parsePicture(from, batch)
	if !ok {
		return errBadPicture
	}
	if p.deadline.IsZero() {
		p.deadline = now.Add(maxWait)
	}
	patience := repairTime(d.peer.traffic.roundTrip())
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.stopped:
		return ErrClosed
	case d.queued > maxQueued:
		return ripx.ErrFull
	}
	defer d.wake.Raise()
	if _, decodable := d.peer.codecs[p.codec]; !decodable {
		d.finish(ripx.Whole, p) // A key frame would not help.
		return nil
	}
	s := &d.slots[from]
	isNew := p.source != s.order.source
	ready, dropped := s.order.push(now, p, patience)
	// A picture that waits for another is out of its sender's hands. Only the pacer's drops count as failures.
	d.finish(ripx.Whole, dropped...)
	if !slices.Contains(ready, p) {
		d.finish(ripx.Whole, p)
	}
	if len(ready) > 0 && ready[0].key {
		s.keyWanted = false
		d.discard(from, ripx.Whole)
	}
	// A newcomer is first sent a cached group, which may be many seconds long. A fresh key frame cuts it short.
	s.keyWanted = s.keyWanted || isNew
	for _, next := range ready {
		d.queue = append(d.queue, next)
		d.queued += next.size
	}
	return nil
}

// finish has each picture's outcome reported, unless it has been.
func (d *downlink) finish(outcome ripx.Outcome, pictures ...*picture) {
	for _, p := range pictures {
		if done := p.done; done != nil {
			d.calls = append(d.calls, func() { done(outcome) })
		}
		p.done = nil
	}
}

// discard drops a participant's queued pictures, apart from one that is partly sent.
func (d *downlink) discard(from transport.Participant, outcome ripx.Outcome) {
	d.queue = slices.DeleteFunc(d.queue, func(p *picture) bool {
		if p.from != from || p.begun {
			return false
		}
		d.queued -= p.size
		d.finish(outcome, p)
		return true
	})
}

// keepOnly forgets the pictures of those who have left.
func (d *downlink) keepOnly(present []transport.Participant) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id := range transport.Participant(slotCount) {
		if !slices.Contains(present, id) {
			d.discard(id, ripx.Failed)
			d.slots[id].order, d.slots[id].keyWanted = order{}, false
		}
	}
	d.wake.Raise()
}

// sendReport passes on a participant's sender report, in the slot's terms.
func (d *downlink) sendReport(from transport.Participant, report rtcp.SenderReport) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := &d.slots[from]
	if d.stopped || s.sentAt.IsZero() || report.SSRC != s.source {
		return
	}
	translated := &rtcp.SenderReport{
		SSRC: s.track.ssrc, NTPTime: report.NTPTime, RTPTime: report.RTPTime + s.offset, PacketCount: s.packets, OctetCount: s.octets,
	}
	if len(d.calls) < maxWaiting {
		d.calls = append(d.calls, func() { d.peer.writeRTCP(translated) })
		d.wake.Raise()
	}
}

// takeFeedback takes what the browser says about a slot.
func (d *downlink) takeFeedback(now time.Time, s *slot, packet rtcp.Packet) {
	if !slices.Contains(packet.DestinationSSRC(), s.track.ssrc) {
		return
	}
	switch packet := packet.(type) {
	case *rtcp.TransportLayerNack:
		d.resend(now, s, packet.Nacks)
	case *rtcp.PictureLossIndication, *rtcp.FullIntraRequest:
		d.mu.Lock()
		s.keyWanted = true
		d.mu.Unlock()
		d.wake.Raise()
	case *rtcp.TransportLayerCC:
		rtt := d.peer.traffic.roundTrip()
		d.mu.Lock()
		d.estimator.onFeedback(now, packet, rtt)
		d.resends.SetLimitAt(now, rate.Limit(d.estimator.rate/8))
		d.mu.Unlock()
	}
}

// resend repeats packets byte for byte. With another transport-wide number in
// its header, a packet would use its SRTP nonce for a second message.
func (d *downlink) resend(now time.Time, s *slot, requests []rtcp.NackPair) {
	interval := d.peer.traffic.roundTrip() / 2
	for _, pair := range requests {
		for sequence := range pair.Range {
			d.mu.Lock()
			packet, ok := s.recall(now, sequence, interval)
			d.mu.Unlock()
			if ok && d.resends.AllowN(now, len(packet.payload)+wireOverhead) {
				d.resent.Add(1)
				d.write(s, packet)
			}
		}
	}
}

func (d *downlink) write(s *slot, packet sentPacket) {
	d.peer.traffic.sent[transport.Video].add(len(packet.payload) + rtpHeaderSize)
	s.track.write(&packet.header, packet.payload)
}

// path gives the rate, the loss and the queue.
func (d *downlink) path(now time.Time) transport.Path {
	// Video is offered less than there is, for its headers and resends.
	const payloadShare = 0.9
	d.mu.Lock()
	defer d.mu.Unlock()
	e := &d.estimator
	return transport.Path{
		Rate:  int(e.target(now) * payloadShare * (1 - min(e.loss, 0.5))),
		Loss:  e.loss,
		Queue: e.queueAt(now) + d.airTime(now, d.queued),
	}
}
