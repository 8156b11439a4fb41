package cast

import (
	"net"
	"net/netip"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/transport/multicast"
)

// A station is what a caster and a watcher have in common: a socket to send by,
// a lock around a state machine, and a goroutine that gives it its turns.
type station struct {
	iface  *net.Interface
	groups [2]netip.AddrPort
	sealer *sealer
	out    *net.UDPConn

	mu         sync.Mutex
	wake       chans.Signal
	stop, done chan struct{}
}

func (s *station) open(iface *net.Interface, group netip.AddrPort, sealer *sealer) (err error) {
	s.iface, s.groups, s.sealer = iface, groups(group), sealer
	s.wake, s.stop, s.done = chans.NewSignal(), make(chan struct{}), make(chan struct{})
	s.out, err = Outlet(iface)
	return err
}

// with runs f under the lock, and then has the goroutine take a turn.
func (s *station) with(f func(now time.Time)) {
	s.mu.Lock()
	f(time.Now())
	s.mu.Unlock()
	s.wake.Raise()
}

// run calls turn until closed, and once more then. turn returns when it next wants to be called.
func (s *station) run(turn func() time.Time) {
	defer close(s.done)
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-s.wake:
		case <-timer.C:
		case <-s.stop:
			turn()
			return
		}
		timer.Reset(time.Until(turn()))
	}
}

// send treats a failure as a loss.
func (s *station) send(group multicast.Group, message []byte) {
	_, _ = s.out.WriteToUDPAddrPort(s.sealer.seal(message), s.groups[group])
}

func (s *station) close() {
	close(s.stop)
	<-s.done
	s.out.Close()
}
