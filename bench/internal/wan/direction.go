//go:build linux

package wan

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"isc/internal/testing/netsim"
)

const (
	mtu       = 1500
	maxFlight = 1 << 15 // packets on their way; more count as overflow
	udpIPv4   = 28      // bytes of header that a Pipe adds, and a TUN packet already has
)

type packet struct {
	due  time.Time
	size int
	data [mtu]byte
}

var packets = sync.Pool{New: func() any { return new(packet) }}

// A direction carries packets one way, in order. One goroutine runs admit,
// which dates each packet; another runs deliver, which holds it until then.
type direction struct {
	flight chan *packet
	alarm  *alarm
	cut    atomic.Bool

	mu   sync.Mutex
	pipe *netsim.Pipe
}

func newDirection(pipe *netsim.Pipe) (*direction, error) {
	alarm, err := newAlarm()
	if err != nil {
		return nil, err
	}
	return &direction{flight: make(chan *packet, maxFlight), alarm: alarm, pipe: pipe}, nil
}

func (d *direction) counters() netsim.Counters {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.pipe.Counters
}

func (d *direction) admit(from io.Reader) {
	defer close(d.flight)
	var buffer [mtu]byte
	for {
		size, err := from.Read(buffer[:])
		if err != nil {
			return
		}
		if !d.cut.Load() {
			d.pass(buffer[:size])
		}
	}
}

func (d *direction) pass(data []byte) {
	d.mu.Lock()
	defer d.mu.Unlock()
	due, copies := d.pipe.Pass(time.Now(), len(data)-udpIPv4)
	for range copies {
		p := packets.Get().(*packet)
		p.due, p.size = due, copy(p.data[:], data)
		select {
		case d.flight <- p:
		default:
			d.pipe.Overflowed++
			packets.Put(p)
		}
	}
}

func (d *direction) deliver(to io.Writer) {
	for p := range d.flight {
		if d.alarm.sleep(time.Until(p.due)) != nil {
			return
		}
		_, _ = to.Write(p.data[:p.size]) // fails only when the far end is down
		packets.Put(p)
	}
}
