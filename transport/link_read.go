package transport

import (
	"net/netip"
	"time"
)

// receive takes a sealed datagram, on the endpoint's reader, which then wakes the writer.
func (l *Link) receive(now time.Time, datagram []byte, from netip.AddrPort) {
	frames, counter, ok := l.session.Open(datagram)
	if !ok {
		if l.session.IntegrityLimitReached() {
			l.hangUp(errForgeries)
		}
		return
	}
	in := &l.inbox
	l.mu.Lock()
	handler := l.handler
	*in = inbox{open: handler != nil, deliveries: in.deliveries[:0]}
	l.confirmation = nil
	l.flow.roaming.heard(now, counter, from, frames)
	l.flow.receive(now, counter, frames, in)
	for m, waiting := range l.waiters[:len(l.flow.lanes)] {
		if in.changed[m] && waiting != nil {
			close(waiting)
			l.waiters[m] = nil
		}
	}
	l.mu.Unlock()
	for _, d := range in.deliveries {
		if d.batch == nil {
			handler.Packet(d.route, d.packet)
		} else {
			handler.Batch(d.route, d.batch.Packets, func() { l.release(d) })
		}
	}
}

func (l *Link) release(d delivery) {
	l.mu.Lock()
	l.flow.lanes[d.route.Media].batchesIn.Release(d.batch)
	l.mu.Unlock()
	l.wakeWriter()
}
