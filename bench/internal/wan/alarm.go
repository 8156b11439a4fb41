//go:build linux

package wan

import (
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// An alarm sleeps on a timerfd. An idle Go program rounds time.Sleep up to
// whole milliseconds, which would bunch packets that are due 0.2 ms apart.
type alarm struct {
	*os.File
	raw syscall.RawConn
}

func newAlarm() (*alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("timerfd_create", err)
	}
	a := &alarm{File: os.NewFile(uintptr(fd), "alarm")}
	if a.raw, err = a.SyscallConn(); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

// sleep returns after d, or with an error once the alarm is closed.
func (a *alarm) sleep(d time.Duration) error {
	if d <= 0 {
		return nil
	}
	var err error
	if closed := a.raw.Control(func(fd uintptr) {
		err = unix.TimerfdSettime(int(fd), 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(d))}, nil)
	}); closed != nil {
		return closed
	}
	if err != nil {
		return err
	}
	var expirations [8]byte
	_, err = a.Read(expirations[:])
	return err
}
