//go:build unix

package main

import (
	"io"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// copyStderr has all that is written to standard error, also by C libraries,
// reach log as well. What is written to console is not copied. Output that is a
// pipe's capacity ahead is dropped, since waiting would stall a device's thread.
func copyStderr(log io.Writer) (console io.Writer, stop func()) {
	saved, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return os.Stderr, func() {}
	}
	original := os.NewFile(uintptr(saved), "stderr")
	r, w, err := os.Pipe()
	if err != nil {
		return original, func() {}
	}
	defer w.Close()
	fd := int(w.Fd())
	_ = unix.SetNonblock(fd, true)
	_ = unix.Dup2(fd, unix.Stderr)                           // on failure nothing is copied
	_ = debug.SetCrashOutput(original, debug.CrashOptions{}) // a dying program copies nothing
	var copying sync.WaitGroup
	copying.Go(func() { _, _ = io.Copy(io.MultiWriter(log, original), r) })
	return original, func() {
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		_ = unix.Dup2(saved, unix.Stderr)
		_ = r.SetReadDeadline(time.Now().Add(time.Second)) // a child may hold the pipe open
		copying.Wait()
		r.Close()
		original.Close()
	}
}
