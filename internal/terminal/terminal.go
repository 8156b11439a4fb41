// Package terminal finds out what the terminal can draw, keeps stray output off
// it, and gives it back in working order however the program ends.
//
// A Go program cannot recover from a panic in another goroutine, a crash in C
// or SIGKILL, so the restoring is done by a second process, the monitor: this
// same binary, asleep on a socket to which the runtime writes its crash report.
package terminal
