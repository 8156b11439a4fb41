package transport

import (
	"time"

	"isc/transport/internal/schedule"
	"isc/transport/internal/secure"
	"isc/transport/internal/wire"
	"isc/transport/ripx"
)

// Path is what a link knows about the way to its peer.
type Path struct {
	RTT  time.Duration // smoothed round trip
	Loss float64       // share of the datagrams recently sent that were lost
	Rate int           // bit/s of payload that the media asked about may use now

	// Queue is how long data of this media sent now would wait beyond the path's own delay: behind
	// its batches that have yet to leave, and in the network. It keeps growing while the path stalls.
	Queue time.Duration

	// MaxPacket is the largest packet that a batch of this media may hold now, in bytes. If
	// it falls, the batches with larger ones fail.
	MaxPacket int
}

func (f *flow) path(now time.Time, media Media) Path {
	// Video is offered less than there is, for its headers.
	const videoShare = 0.9
	rate := 8 * f.controller.Estimate()
	if f.lanes[media].priority != TP1 {
		rate = max(8*f.controller.SourceRate()-float64(f.unpaced.rate(now)), 0)
	}
	if f.lanes[media].priority == TP4 {
		if now.Before(f.videoLimitedUntil) {
			rate = min(rate, 8*schedule.VideoFloor(f.controller.Estimate()))
		}
		rate *= videoShare * (1 - f.controller.Loss())
	}
	return Path{RTT: f.controller.RTT(), Loss: f.controller.Loss(), Rate: int(rate), Queue: f.queueDelay(now, media), MaxPacket: f.maxPacket(media)}
}

func (f *flow) queueDelay(now time.Time, media Media) time.Duration {
	l, rate := &f.lanes[media], f.controller.Estimate()
	if l.priority == TP4 && now.Before(f.videoLimitedUntil) {
		rate = schedule.VideoFloor(rate)
	}
	unsent := float64(l.backlog.bytes(l.batchesOut.Waiting()))
	return f.controller.Queue(now) + time.Duration(unsent/rate*float64(time.Second))
}

func (f *flow) maxPacket(media Media) int {
	if f.lanes[media].priority != TP3 {
		return MaxPacket
	}
	return f.mtu.Size() - secure.Overhead - wire.HeaderSize - ripx.Overhead
}

// Stats describes a link at one moment.
type Stats struct {
	RTT     time.Duration
	Loss    float64       // share of the datagrams recently sent that were lost
	Silence time.Duration // since the peer was last heard
	Resent  int           // packets sent again since the link began
	// TooNarrow means that the path drops datagrams of 1,200 bytes and the peer's version cannot
	// do without them. Voice and short messages cross; video, files and long messages do not.
	TooNarrow bool

	// Bit/s over the last second, frame headers included.
	Sent, Received map[Media]int
}

func (f *flow) stats(now time.Time) Stats {
	s := Stats{
		RTT: f.controller.RTT(), Loss: f.controller.Loss(), Silence: now.Sub(f.lifecycle.heardAt),
		TooNarrow: f.base.Narrow() && !f.splitter.agreed,
		Sent:      map[Media]int{}, Received: map[Media]int{},
	}
	for m := range Media(len(f.lanes)) {
		if !f.isOpen(m) {
			continue
		}
		l := &f.lanes[m]
		s.Resent += l.messagesOut.Resent() + l.batchesOut.Resent()
		s.Sent[m], s.Received[m] = l.sent.rate(now), l.received.rate(now)
	}
	return s
}
