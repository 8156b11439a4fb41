//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// surviveBackground makes a background job's read of the terminal fail, where it would stop the job.
func surviveBackground() { signal.Ignore(syscall.SIGTTIN) }
