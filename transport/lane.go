package transport

import (
	"time"

	"isc/internal/clock"
	"isc/transport/internal/ordered"
	"isc/transport/internal/wire"
	"isc/transport/ripx"
)

// A lane is the reliable machinery of one media, in both directions. Each media
// has its own, so that a loss or a slow reader in one holds up no other.
type lane struct {
	laneConfig
	messagesOut ordered.Sender
	messagesIn  ordered.Receiver
	batchesOut  *ripx.Sender
	batchesIn   *ripx.Receiver
	backlog     backlog // of batchesOut

	sent, received rateMeter
}

func (r Route) ends() uint8 { return uint8(r.From<<4 | r.To&15) }

func routeOf(media Media, ends uint8) Route {
	return Route{Media: media, From: Participant(ends >> 4), To: Participant(ends & 15)}
}

func fromRIPX(f ripx.Frame) wire.Frame {
	return wire.Frame{Type: wire.BatchData + wire.Type(f.Kind), Ends: f.Tag, Seq: f.Seq, Body: f.Body}
}

func toRIPX(f wire.Frame) ripx.Frame {
	return ripx.Frame{Kind: ripx.Kind(f.Type - wire.BatchData), Tag: f.Ends, Seq: f.Seq, Body: f.Body}
}

// nextSignal returns a signal that is due and whose body fits in buf.
func (l *lane) nextSignal(now time.Time, buf []byte) (wire.Frame, bool) {
	if f, ok := l.messagesIn.NextAck(buf); ok {
		return f, true
	}
	f, ok := l.batchesIn.NextSignal(now, buf)
	if !ok {
		f, ok = l.batchesOut.NextSignal(now, buf)
	}
	return fromRIPX(f), ok
}

// nextData returns paced data whose body fits in buf. Messages go before batches.
func (l *lane) nextData(now time.Time, buf []byte) (wire.Frame, bool) {
	if l.messagesOut.Pending(now) {
		return l.messagesOut.Next(now, len(buf))
	}
	f, ok := l.batchesOut.NextData(now, buf)
	l.backlog.sent(len(f.Body))
	return fromRIPX(f), ok
}

func (l *lane) pending(now time.Time) bool {
	return l.messagesOut.Pending(now) || l.batchesOut.Pending()
}

// deadline returns when the lane next needs a turn. Data waits for the pacer, which opens at turn.
func (l *lane) deadline(now, turn time.Time) time.Time {
	deadline := clock.Earliest(l.batchesOut.Deadline(), l.batchesIn.Deadline())
	if l.pending(now) {
		return clock.Earliest(deadline, turn)
	}
	return clock.Earliest(deadline, l.messagesOut.Deadline())
}
