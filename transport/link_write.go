package transport

import (
	"errors"
	"log/slog"
	"time"

	"isc/transport/internal/mtu"
	"isc/transport/internal/secure"
	"isc/transport/internal/socket"
)

// burst is the most that the writer gathers for one system call, in bytes.
// Voice that turns up meanwhile waits for it, some tens of microseconds.
const burst = 128 << 10

var errExhausted = errors.New("the link has used up its keys")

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
	batch := &socket.Batch{Data: make([]byte, 0, burst+mtu.Largest)}
	for counter := uint64(0); ; {
		now := time.Now()
		l.mu.Lock()
		drained := l.gather(now, batch)
		deadline := l.flow.deadline(now)
		if counter+uint64(len(batch.Sizes)) > secure.MaxCounter {
			batch.Sizes = nil
			l.end(errExhausted)
		} else if drained {
			l.end(l.flow.life.ended(now))
		}
		addr, confirmation, outcomes, ended := l.addr, l.confirmation, l.outcomes, l.err != nil
		l.outcomes = nil
		l.mu.Unlock()

		if len(batch.Sizes) > 0 {
			counter = l.seal(batch, counter)
			if confirmation != nil {
				l.endpoint.send(confirmation, addr)
			}
			// A failure is a loss like any other: the network may be back for the next.
			_ = l.endpoint.socket.Write(batch, addr)
		}
		for _, report := range outcomes {
			report()
		}
		if ended {
			return
		}
		if drained {
			timer.Reset(time.Until(deadline))
			select {
			case <-l.wake:
			case <-timer.C:
			}
		}
	}
}

// gather fills batch with unsealed datagrams, and reports whether that was all there is for now.
func (l *Link) gather(now time.Time, batch *socket.Batch) (drained bool) {
	batch.Data, batch.Sizes = batch.Data[:0], batch.Sizes[:0]
	l.flow.begin(now)
	for len(batch.Data) < burst {
		start := len(batch.Data)
		n := l.flow.next(now, batch.Data[start+secure.HeaderSize:start+secure.HeaderSize])
		if n == 0 {
			return true
		}
		batch.Data, batch.Sizes = batch.Data[:start+n+secure.Overhead], append(batch.Sizes, n+secure.Overhead)
	}
	return false
}

func (l *Link) seal(batch *socket.Batch, counter uint64) (next uint64) {
	data := batch.Data
	for _, size := range batch.Sizes {
		l.session.Seal(data[:size-secure.Overhead+secure.HeaderSize], counter)
		data, counter = data[size:], counter+1
	}
	return counter
}

// end, given an error, marks the link as over. The caller holds mu.
func (l *Link) end(err error) {
	if err == nil {
		return
	}
	slog.Debug("link ended", "peer", l.addr, "cause", err)
	l.err = err
	for m := range l.flow.lanes {
		l.flow.lanes[m].batchesOut.Abandon(-1)
	}
}
