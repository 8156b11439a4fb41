//go:build !linux

package socket

import "net"

type scratch struct{}

func newBatched(*net.UDPConn, *wildcard, bool) Socket { return nil }
