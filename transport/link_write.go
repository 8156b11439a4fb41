package transport

import (
	"errors"
	"log/slog"
	"net/netip"
	"time"

	"isc/transport/internal/mtu"
	"isc/transport/internal/secure"
	"isc/transport/internal/socket"
)

// burst is the most that the writer gathers for one system call, in bytes.
// Voice that turns up meanwhile waits for it, some tens of microseconds.
const burst = 128 << 10

var (
	errExhausted = errors.New("the link has used up its counters: call again")
	errForgeries = errors.New("too many forged datagrams reached the link: call again")
)

func (l *Link) wakeWriter() {
	l.wake.Raise()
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
		l.flow.lifecycle.awake(now)
		addr, drained := l.gather(now, batch)
		l.announceRemote()
		deadline := l.flow.deadline(now)
		if counter+uint64(len(batch.Sizes)) > secure.MaxCounter {
			batch.Sizes = nil
			l.end(errExhausted)
		} else if cause := l.flow.lifecycle.ended(now); cause != nil && drained {
			l.end(cause)
		}
		confirmation, outcomes, ended := l.confirmation, l.outcomes, l.err != nil
		l.outcomes = nil
		l.mu.Unlock()

		if len(batch.Sizes) > 0 {
			counter = l.seal(batch, counter)
			if confirmation != nil {
				l.endpoint.send(confirmation, addr)
			}
			l.endpoint.sendBatch(batch, addr)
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

// gather fills batch with unsealed datagrams for one address, and reports whether that was all there is for now.
func (l *Link) gather(now time.Time, batch *socket.Batch) (to netip.AddrPort, drained bool) {
	batch.Data, batch.Sizes = batch.Data[:0], batch.Sizes[:0]
	// Frames are written in place, leaving gaps for the header and the tag that seal adds.
	room := func() []byte {
		start := len(batch.Data) + secure.HeaderSize
		return batch.Data[start:start]
	}
	add := func(n int) {
		batch.Data, batch.Sizes = batch.Data[:len(batch.Data)+n+secure.Overhead], append(batch.Sizes, n+secure.Overhead)
	}
	if n, to := l.flow.nextChallenge(now, room()); n > 0 {
		add(n)
		return to, false
	}
	for l.flow.begin(now); len(batch.Data) < burst || l.flow.splitter.pending(); {
		n := l.flow.next(now, room())
		if n == 0 {
			return l.flow.roaming.addr, true
		}
		add(n)
	}
	return l.flow.roaming.addr, false
}

func (l *Link) seal(batch *socket.Batch, counter uint64) (next uint64) {
	data := batch.Data
	for _, size := range batch.Sizes {
		l.session.Seal(data[:size-secure.Overhead+secure.HeaderSize], counter)
		data, counter = data[size:], counter+1
	}
	return counter
}

// end marks the link as over, and fails its batches. The caller holds mu.
func (l *Link) end(err error) {
	slog.Debug("link ended", "peer", l.flow.roaming.addr, "cause", err)
	l.err = err
	for m := range l.flow.lanes {
		l.flow.lanes[m].batchesOut.Abandon(-1)
	}
}
