//go:build linux

package wan

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Listen opens a TCP port inside this side, on one of its addresses.
func (e *End) Listen(addr netip.Addr) (listener net.Listener, err error) {
	err = e.Do(func() error {
		listener, err = net.Listen("tcp", netip.AddrPortFrom(addr, 0).String())
		return err
	})
	return listener, err
}

// Upload sends from A to B as fast as TCP will go, under a congestion control
// such as "cubic", until stop is called.
func (l *Link) Upload(control string) (stop func(), err error) {
	listener, err := l.B.Listen(l.B.Addr)
	if err != nil {
		return nil, err
	}
	sender, err := l.A.dial(listener.Addr(), control)
	if err != nil {
		listener.Close()
		return nil, fmt.Errorf("cannot start a TCP %s upload: %w", control, err)
	}
	var running sync.WaitGroup
	running.Go(func() {
		block := make([]byte, 1<<16)
		for {
			if _, err := sender.Write(block); err != nil {
				return
			}
		}
	})
	stopped := make(chan struct{})
	running.Go(func() {
		receiver, err := listener.Accept()
		if err != nil {
			return
		}
		defer receiver.Close()
		running.Go(func() { _, _ = io.Copy(io.Discard, receiver) })
		<-stopped
	})
	return func() {
		close(stopped)
		sender.Close()
		listener.Close()
		running.Wait()
	}, nil
}

func (e *End) dial(to net.Addr, control string) (conn net.Conn, err error) {
	dialer := net.Dialer{Timeout: 20 * time.Second, Control: func(_, _ string, raw syscall.RawConn) (err error) {
		if closed := raw.Control(func(fd uintptr) {
			err = unix.SetsockoptString(int(fd), unix.IPPROTO_TCP, unix.TCP_CONGESTION, control)
		}); closed != nil {
			return closed
		}
		return err
	}}
	err = e.Do(func() error {
		conn, err = dialer.Dial("tcp", to.String())
		return err
	})
	return conn, err
}
