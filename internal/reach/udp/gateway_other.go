//go:build !linux && !darwin && !windows

package udp

import "net/netip"

// Gateway returns the zero address, because this system's routes are not read.
func Gateway() netip.Addr { return netip.Addr{} }
