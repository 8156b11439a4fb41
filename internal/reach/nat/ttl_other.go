//go:build !linux

package nat

import "net/netip"

// Elsewhere a TTL belongs to the whole socket, which the call shares.
func canSetTTL(Socket, netip.AddrPort) bool { return false }

func writeTTL(Socket, []byte, netip.AddrPort, int) {}
