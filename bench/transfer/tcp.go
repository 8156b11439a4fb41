//go:build linux

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"golang.org/x/sys/unix"

	"isc/bench/internal/wan"
)

// tcp has no encryption and no disk, so it is a ceiling for any tool built on TCP.
func tcp(ctx context.Context, link *wan.Link, control string, size int64) (r result, err error) {
	ctx, cancel := context.WithTimeout(ctx, *tcpTime)
	defer cancel()
	listener, err := link.A.Listen(link.A.Addr)
	if err != nil {
		return r, err
	}
	defer listener.Close()
	if err := setControl(listener.(*net.TCPListener), control); err != nil {
		return r, fmt.Errorf("cannot use TCP %s: %w; load the module tcp_%[1]s", control, err)
	}
	go func() {
		if sender, err := listener.Accept(); err == nil {
			defer sender.Close()
			context.AfterFunc(ctx, func() { sender.Close() })
			_, _ = io.CopyN(sender, rand.Reader, size) // the receiver notices a shortfall
		}
	}()

	began := time.Now()
	var receiver net.Conn
	if err := link.B.Do(func() (err error) {
		receiver, err = new(net.Dialer).DialContext(ctx, "tcp", listener.Addr().String())
		return err
	}); err != nil {
		return r, err
	}
	defer receiver.Close()
	context.AfterFunc(ctx, func() { receiver.Close() })
	if r.bytes, err = io.CopyN(io.Discard, receiver, size); errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = nil
	}
	r.took = time.Since(began)
	return r, err
}

// setControl chooses the congestion control that accepted connections inherit.
func setControl(listener *net.TCPListener, control string) error {
	raw, err := listener.SyscallConn()
	if err != nil {
		return err
	}
	closed := raw.Control(func(fd uintptr) { err = unix.SetsockoptString(int(fd), unix.IPPROTO_TCP, unix.TCP_CONGESTION, control) })
	return errors.Join(closed, err)
}
