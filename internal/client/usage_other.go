//go:build !linux

package client

import "errors"

// Usage is read from /proc, which only Linux has.
func (*Client) Usage() (Usage, error) {
	return Usage{}, errors.New("a process's CPU and memory can only be measured on Linux")
}
