package transport

import (
	"fmt"
	"time"

	"isc/transport/internal/congestion"
	"isc/transport/internal/wire"
	"isc/transport/ripx"
)

// speechRate is the bit/s above which the voice lane carries more than its reports.
const speechRate = 10_000

// liveHold keeps the queue short through the other side's turn in a conversation.
const liveHold = 30 * time.Second

// A delivery is a packet or a batch on its way to the Handler.
type delivery struct {
	route  Route
	packet []byte
	batch  *ripx.Arrival
}

// An inbox collects what the frames of a datagram bring about.
type inbox struct {
	// open is false until there is a Handler. Batches are then left
	// unacknowledged, so that the sender repairs them.
	open       bool
	deliveries []delivery
	changed    [mediaCount]bool // The lane may have a message to read, or room for one.
}

// receive takes the frames of one authentic datagram.
func (f *flow) receive(now time.Time, counter uint64, frames []byte, in *inbox) {
	if counter > f.nextCounter {
		f.noteGap(now)
	}
	f.nextCounter = max(f.nextCounter, counter+1)
	urgency := congestion.Never
	if frame, _, ok := wire.Cut(frames); ok && frame.Type == wire.Half {
		frames, urgency = f.joiner.join(counter, frame), congestion.Soon
	}
	for frame, rest, ok := wire.Cut(frames); ok; frame, rest, ok = wire.Cut(rest) {
		switch frame.Type {
		case wire.Feedback:
			if report, ok := congestion.ParseReport(frame.Body); ok {
				f.noteLiveMedia(now)
				f.checkWidth(now, f.controller.Report(now, report))
				f.lifecycle.answered(now, f.controller.Open(now))
				f.roaming.reported(now)
				f.sharePath()
			}
		case wire.Ping:
			urgency = congestion.Now
		case wire.Probe:
			if len(frame.Body) == 0 {
				f.mtu.Answered(now, int(frame.Seq))
				f.base.Answered(now, int(frame.Seq))
			} else {
				f.probeToAnswer, urgency = max(f.probeToAnswer, frame.Seq), congestion.Uncounted
			}
		case wire.Challenge:
			urgency = congestion.Uncounted
			f.receivePath(now, frame)
		case wire.Echo:
			f.receivePath(now, frame)
		case wire.Bye:
			f.lifecycle.receiveBye(now)
		case wire.Segment, wire.LastSegment, wire.BatchData:
			urgency = max(urgency, congestion.Soon)
			f.receiveMedia(now, frame, in)
		default:
			urgency = max(urgency, congestion.Leisurely)
			f.receiveMedia(now, frame, in)
		}
	}
	f.lifecycle.heardAt = now
	f.reporter.Arrived(now, counter, urgency)
}

// noteLiveMedia tells the controller whether anybody would notice a queue.
func (f *flow) noteLiveMedia(now time.Time) {
	voice := f.lanes[Voice].sent.rate(now) > speechRate
	if voice || f.lanes[Video].sent.rate(now) > speechRate {
		f.liveUntil = now.Add(liveHold)
	}
	f.controller.SetVoice(voice)
	f.controller.SetLive(now.Before(f.liveUntil))
}

func (f *flow) receiveMedia(now time.Time, frame wire.Frame, in *inbox) {
	media := Media(frame.Media)
	if !f.isOpen(media) {
		return
	}
	l := &f.lanes[media]
	l.received.add(now, wire.HeaderSize+len(frame.Body))
	switch frame.Type {
	case wire.Packet:
		if in.open {
			in.deliveries = append(in.deliveries, delivery{route: routeOf(media, frame.Ends), packet: frame.Body})
		}
	case wire.Segment, wire.LastSegment:
		in.changed[media] = true
		if err := l.messagesIn.Receive(frame); err != nil {
			f.lifecycle.hangUp(now, fmt.Errorf("the peer broke the protocol: %w", err))
		}
	case wire.SegmentAck:
		in.changed[media] = true
		l.messagesOut.Receive(frame)
	case wire.BatchData, wire.BatchEOF:
		if !in.open {
			return
		}
		if batch := l.batchesIn.Receive(toRIPX(frame)); batch != nil {
			in.deliveries = append(in.deliveries, delivery{route: routeOf(media, batch.Tag), batch: batch})
		}
	case wire.BatchACK, wire.BatchNAK, wire.BatchTSTOP:
		l.batchesOut.Receive(now, toRIPX(frame))
	}
}
