package client

import "time"

// Usage is what a process has taken of the machine.
type Usage struct {
	CPU    time.Duration // user and system, so far
	Memory int           // bytes resident now
}

// Usage returns the figures of the client's process.
func (c *Client) Usage() (Usage, error) { return UsageOf(c.cmd.Process.Pid) }
