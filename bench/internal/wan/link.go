//go:build linux

// Package wan joins two network namespaces by an impaired link, so that any two
// programs can be measured on the same bad network. Neither has another way out.
package wan

import (
	"fmt"
	"net/netip"
	"os"
	"sync"

	"golang.org/x/sys/unix"

	"isc/internal/testing/netns"
	"isc/internal/testing/netsim"
)

const device = "wan0"

// An End is one side of a Link.
type End struct {
	*netns.Namespace
	Addr netip.Addr

	tun *os.File
	out *direction
}

// Sent returns what has become of the packets that this side sent.
// Bytes include IP headers.
func (e *End) Sent() netsim.Counters { return e.out.counters() }

// A Link is two namespaces and the path between them.
type Link struct {
	A, B    End
	running sync.WaitGroup
}

// Open makes a link with the same conditions each way. It needs root.
// A radio is only on the way from A to B, so that its stalls are met once.
func Open(c netsim.Conditions, seed uint64) (*Link, error) {
	l := &Link{}
	for i, end := range []*End{&l.A, &l.B} {
		if end == &l.B {
			c.Radio = netsim.Radio{}
		}
		if err := end.open(byte(i+1), netsim.NewPipe(c, seed<<1|uint64(i))); err != nil {
			l.Close()
			return nil, err
		}
	}
	l.carry(&l.A, &l.B)
	l.carry(&l.B, &l.A)
	return l, nil
}

func (l *Link) carry(from, to *End) {
	l.running.Go(func() { from.out.admit(from.tun) })
	l.running.Go(func() { from.out.deliver(to.tun) })
}

// SetOutage starts or ends a silent loss of every packet, both ways.
func (l *Link) SetOutage(on bool) {
	l.A.out.cut.Store(on)
	l.B.out.cut.Store(on)
}

// Move takes this side's address away and gives it another on the same subnet.
func (e *End) Move() error {
	old := e.Addr
	e.Addr = old.Next().Next() // the sides keep to odd and even
	if err := e.IP("address", "delete", old.String()+"/24", "dev", device); err != nil {
		return err
	}
	return e.IP("address", "add", e.Addr.String()+"/24", "dev", device)
}

// Close cuts the link and removes the namespaces.
func (l *Link) Close() {
	l.A.close()
	l.B.close()
	l.running.Wait()
}

func (e *End) open(host byte, pipe *netsim.Pipe) (err error) {
	e.Addr = netip.AddrFrom4([4]byte{10, 77, 0, host})
	if e.Namespace, err = netns.New("wan"); err != nil {
		return err
	}
	if e.out, err = newDirection(pipe); err != nil {
		return err
	}
	if err := e.Do(e.openTUN); err != nil {
		return fmt.Errorf("cannot make a TUN device: %w; /dev/net/tun is needed", err)
	}
	for _, args := range [][]string{
		{"address", "add", e.Addr.String() + "/24", "dev", device},
		// The kernel's queue is long so that every drop is the model's.
		{"link", "set", device, "mtu", fmt.Sprint(mtu), "txqueuelen", "10000", "up"},
		{"route", "add", "224.0.0.0/4", "dev", device},
	} {
		if err := e.IP(args...); err != nil {
			return err
		}
	}
	return nil
}

func (e *End) openTUN() error {
	request, err := unix.NewIfreq(device)
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	if err := unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err != nil {
		unix.Close(fd)
		return err
	}
	e.tun = os.NewFile(uintptr(fd), device)
	return nil
}

func (e *End) close() {
	if e.tun != nil {
		e.tun.Close()
	}
	if e.out != nil {
		e.out.alarm.Close()
	}
	if e.Namespace != nil {
		e.Close()
	}
}
