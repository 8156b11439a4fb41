//go:build !unix

package doctor

import "net"

func bufferSizes(*net.UDPConn) (in, out int, err error) {
	return 0, 0, skipped("their size is read only on Unix systems")
}
