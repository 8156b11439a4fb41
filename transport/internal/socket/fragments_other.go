//go:build !linux && !darwin && !windows

package socket

func dontFragment(uintptr) {}
