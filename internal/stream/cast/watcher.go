package cast

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"time"

	"isc/internal/clock"
	"isc/transport"
	"isc/transport/multicast"
)

// A Watcher receives a stream. It is safe for concurrent use.
type Watcher struct {
	station
	receiver        *multicast.Receiver
	play            func(packet []byte)
	stream, repairs *membership // repairs is the goroutine's, and nil while out of that group
}

// NewWatcher joins a stream, and passes each packet to play, in order, one buffer after it arrives.
func NewWatcher(iface *net.Interface, group netip.AddrPort, secret transport.Secret, buffer time.Duration, play func(packet []byte)) (*Watcher, error) {
	sealer, err := newSealer(secret, nil)
	if err != nil {
		return nil, err
	}
	w := &Watcher{receiver: multicast.NewReceiver(multicast.ReceiverConfig{Buffer: buffer, Seed: rand.Uint64()}), play: play}
	if err := w.open(iface, group, sealer); err != nil {
		return nil, err
	}
	if w.stream, err = join(iface, group, sealer, w.receive); err != nil {
		w.out.Close()
		return nil, err
	}
	go w.run(w.turn)
	return w, nil
}

func (w *Watcher) receive(message []byte) {
	w.with(func(now time.Time) { w.receiver.Receive(now, message) })
}

func (w *Watcher) turn() time.Time {
	for {
		now := time.Now()
		w.mu.Lock()
		packet, playing := w.receiver.Play(now)
		message, sending := w.receiver.Next(now)
		repairing, deadline := w.receiver.Repairing(now), w.receiver.Deadline()
		w.mu.Unlock()
		if sending {
			w.send(multicast.Repair, message)
		}
		if playing {
			w.play(packet)
		}
		if !sending && !playing {
			w.setRepairing(repairing)
			return clock.Earliest(deadline, now.Add(time.Second))
		}
	}
}

func (w *Watcher) setRepairing(on bool) {
	if !on {
		w.repairs.leave()
		w.repairs = nil
	} else if w.repairs == nil {
		// The stream plays without it, and the next turn tries again.
		w.repairs, _ = join(w.iface, w.groups[multicast.Repair], w.sealer, w.receive)
	}
}

// Ask asks the sender for a fresh start.
func (w *Watcher) Ask() { w.with(w.receiver.Ask) }

// Stats describes reception, and whether repairs are being asked for.
func (w *Watcher) Stats() (stats multicast.Stats, repairing bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.receiver.Stats(), w.receiver.Repairing(time.Now())
}

// Close leaves the groups. play is not called after it returns.
func (w *Watcher) Close() {
	w.stream.leave()
	w.close()
	w.repairs.leave()
}
