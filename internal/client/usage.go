package client

import "time"

// Usage is what a process has taken of the machine.
type Usage struct {
	CPU    time.Duration // user and system, so far
	Memory int           // bytes resident now
}
