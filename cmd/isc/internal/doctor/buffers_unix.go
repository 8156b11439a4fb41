//go:build unix

package doctor

import (
	"errors"
	"net"
	"runtime"
	"syscall"
)

func bufferSizes(conn *net.UDPConn) (in, out int, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, 0, err
	}
	var inErr, outErr error
	err = raw.Control(func(fd uintptr) {
		in, inErr = syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUF)
		out, outErr = syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_SNDBUF)
	})
	if runtime.GOOS == "linux" { // Linux reports double, counting its own bookkeeping.
		in, out = in/2, out/2
	}
	return in, out, errors.Join(err, inErr, outErr)
}
