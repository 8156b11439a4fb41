//go:build !linux

package socket

import "net"

type scratch struct{}

func newBatched(*net.UDPConn, bool) Socket { return nil }
