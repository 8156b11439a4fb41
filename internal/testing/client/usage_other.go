//go:build !linux

package client

import "errors"

// UsageOf reads /proc, which only Linux has.
func UsageOf(int) (Usage, error) {
	return Usage{}, errors.New("a process's CPU and memory can only be measured on Linux")
}
