//go:build unix

package terminal

import (
	"io"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// CopyStderr has all that is written to standard error, also by C libraries,
// reach log as well. What is written to console is not copied. If that cannot be
// arranged, nothing is.
func CopyStderr(log io.Writer) (console io.Writer, stop func()) {
	original, err := duplicateStderr()
	if err != nil {
		return os.Stderr, func() {}
	}
	undo, err := redirectStderr(io.MultiWriter(log, original))
	if err != nil {
		original.Close()
		return os.Stderr, func() {}
	}
	_ = debug.SetCrashOutput(original, debug.CrashOptions{}) // a dying program copies nothing
	return original, func() {
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		undo()
		original.Close()
	}
}

func duplicateStderr() (*os.File, error) {
	fd, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), "stderr"), nil
}

// redirectStderr sends standard error to log. If log falls a pipe's capacity
// behind, output is dropped: waiting would stall a device's thread, or hang a
// crashing program.
func redirectStderr(log io.Writer) (undo func(), err error) {
	saved, err := duplicateStderr()
	if err != nil {
		return nil, err
	}
	r, w, err := os.Pipe()
	if err != nil {
		saved.Close()
		return nil, err
	}
	var copying sync.WaitGroup
	copying.Go(func() { _, _ = io.Copy(log, r) })
	undo = func() {
		_ = unix.Dup2(int(saved.Fd()), unix.Stderr)
		saved.Close()
		_ = r.SetReadDeadline(time.Now().Add(time.Second)) // a child may hold the pipe open
		copying.Wait()
		r.Close()
	}
	fd := int(w.Fd())
	_ = unix.SetNonblock(fd, true)
	err = unix.Dup2(fd, unix.Stderr)
	w.Close()
	if err != nil {
		undo()
		return nil, err
	}
	return undo, nil
}
