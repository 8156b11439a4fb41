package call

import (
	"context"
	"fmt"
	"io"
	"math"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"isc/call/internal/device"
	"isc/call/internal/forward"
	"isc/internal/media/audio"
	"isc/internal/testing/netsim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig makes calls on a simulated network, in virtual time.
type rig struct {
	*testing.T
	network *netsim.Network
	people  int
}

// A person is a call and the events that it has produced.
type person struct {
	*Call
	conn *netsim.Conn

	mu  sync.Mutex
	log []Event
}

// RunLine is command.Run, which imports this package and so is set from outside it.
var RunLine func(*Call, string) error

// Do types an input line.
func (p *person) Do(line string) error { return RunLine(p.Call, line) }

func (p *person) firstLink() forward.Link {
	for peer := range p.links.Peers() {
		return peer.Link
	}
	return nil
}

const none = device.None

func simulate(t *testing.T, conditions netsim.Conditions, f func(*rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { f(&rig{T: t, network: netsim.New(conditions, 1)}) })
}

// quiet has every service on and no device.
func quiet(name string) Options {
	return Options{Name: name}
}

// lively hums, and shows a small test card.
func lively(name string) Options {
	options := quiet(name)
	options.Mic, options.Camera = "hum", "test"
	options.VideoSize.X, options.VideoSize.Y = 160, 90
	options.Hardware.Mic = func(_ string, deliver func([]int16), warn func(error)) (io.Closer, error) {
		return audio.OpenSpeaker(none, func(block []int16) {
			for i := range block {
				block[i] = int16(8000 * math.Sin(2*math.Pi*3*float64(i)/float64(len(block))))
			}
			deliver(block)
		}, warn)
	}
	return options
}

func (r *rig) check(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) socket() *netsim.Conn {
	r.people++
	return r.network.Listen(fmt.Sprintf("10.0.0.%d:7700", r.people))
}

func (r *rig) follow(c *Call, conn *netsim.Conn) *person {
	p := &person{Call: c, conn: conn}
	r.Cleanup(func() { c.Close() })
	go func() {
		for e := range c.Events(context.Background()) {
			p.mu.Lock()
			p.log = append(p.log, e)
			p.mu.Unlock()
		}
	}()
	return p
}

func (r *rig) host(options Options) *person {
	r.Helper()
	conn := r.socket()
	options.Network = Network{Conn: conn, Addresses: []netip.AddrPort{conn.Addr()}}
	c, err := Host(options)
	r.check(err)
	return r.follow(c, conn)
}

func (r *rig) tryJoin(host *person, options Options) (*person, error) {
	conn := r.socket()
	options.Network = Network{Conn: conn, Addresses: []netip.AddrPort{conn.Addr()}}
	c, err := Join(r.Context(), host.Status().Invite, options)
	if err != nil {
		return nil, err
	}
	return r.follow(c, conn), nil
}

func (r *rig) join(host *person, options Options) *person {
	r.Helper()
	p, err := r.tryJoin(host, options)
	r.check(err)
	return p
}

// eventsOf returns the events of one type that p has had.
func eventsOf[E Event](p *person) (found []E) {
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, e := range p.log {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

// expect waits a few seconds, and then requires exactly these events of their type.
func expect[E interface {
	Event
	comparable
}](r *rig, p *person, want ...E) {
	r.Helper()
	time.Sleep(3 * time.Second)
	if got := eventsOf[E](p); !slices.Equal(got, want) {
		r.Errorf("%s had %+v, want %+v", p.Status().Self.Name, got, want)
	}
}
