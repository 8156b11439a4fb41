package transport

import (
	"errors"
	"log/slog"
	"time"

	"isc/transport/internal/secure"
)

var errExhausted = errors.New("the link has used up its keys")

// receive takes a sealed datagram, on the endpoint's reader.
func (l *Link) receive(datagram []byte) {
	frames, counter, ok := l.session.Open(datagram)
	if !ok {
		return
	}
	in := &l.inbox
	l.mu.Lock()
	handler := l.handler
	*in = inbox{open: handler != nil, deliveries: in.deliveries[:0]}
	l.confirmation = nil
	l.flow.receive(time.Now(), counter, frames, in)
	for m, waiting := range l.stirred {
		if in.stirred[m] && waiting != nil {
			close(waiting)
			l.stirred[m] = nil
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
	l.wakeWriter()
}

func (l *Link) release(d delivery) {
	l.mu.Lock()
	l.flow.lanes[d.route.Media].batchesIn.Release(d.batch)
	l.mu.Unlock()
	l.wakeWriter()
}

func (l *Link) wakeWriter() {
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// write runs until the link ends.
func (l *Link) write() {
	defer close(l.done)
	timer := time.NewTimer(0)
	defer timer.Stop()
	buf := make([]byte, baseDatagram)
	room := buf[secure.HeaderSize:][:baseDatagram-secure.Overhead]
	for counter := uint64(0); ; {
		now := time.Now()
		l.mu.Lock()
		n := l.flow.next(now, room)
		var deadline time.Time
		if counter == secure.MaxCounter {
			l.end(errExhausted)
		} else if n == 0 {
			deadline = l.flow.deadline(now)
			l.end(l.flow.life.ended(now))
		}
		addr, confirmation, outcomes, ended := l.addr, l.confirmation, l.outcomes, l.err != nil
		l.outcomes = nil
		l.mu.Unlock()

		for _, report := range outcomes {
			report()
		}
		switch {
		case ended:
			return
		case n == 0:
			timer.Reset(deadline.Sub(now))
			select {
			case <-l.wake:
			case <-timer.C:
			}
			continue
		case confirmation != nil:
			send(l.conn, confirmation, addr)
		}
		send(l.conn, l.session.Seal(buf[:secure.HeaderSize+n], counter), addr)
		counter++
	}
}

// end, given an error, marks the link as over. The caller holds mu.
func (l *Link) end(err error) {
	if err == nil {
		return
	}
	slog.Debug("link ended", "peer", l.addr, "cause", err)
	l.err = err
	for m := range l.flow.lanes {
		l.flow.lanes[m].batchesOut.Abandon()
	}
}
