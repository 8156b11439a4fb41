//go:build unix

package terminal

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// Guard sends all that is written to standard error, also by C libraries and
// child processes, to log, and has the terminal restored and the cause shown
// if the program crashes. Call it before the terminal's mode is changed, and
// release before printing or exiting. The program must have called Init.
func Guard(log io.Writer) (release func(), err error) {
	dismiss, err := startMonitor()
	if err != nil {
		return nil, fmt.Errorf("cannot start the process that guards the terminal: %w; try --headless", err)
	}
	undo, err := redirectStderr(log)
	if err != nil {
		dismiss()
		return nil, fmt.Errorf("cannot redirect standard error: %w; try --headless", err)
	}
	return sync.OnceFunc(func() {
		undo()
		dismiss()
	}), nil
}

func startMonitor() (dismiss func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	ours, theirs, err := crashSocket()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), monitorVariable+"=1")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirs, os.Stdout, os.Stderr
	err = cmd.Start()
	theirs.Close()
	if err != nil {
		ours.Close()
		return nil, err
	}
	dismiss = func() {
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		_, _ = ours.Write([]byte{allIsWell})
		ours.Close()
		_ = cmd.Wait()
	}
	// The monitor answers once it has saved the terminal's mode.
	if _, err = ours.Read(make([]byte, 1)); err == nil {
		err = debug.SetCrashOutput(ours, debug.CrashOptions{})
	}
	if err != nil {
		dismiss()
		return nil, err
	}
	return dismiss, nil
}

// crashSocket returns a connection with too small a buffer for a crash report.
// That holds the dying process back until the monitor has restored the
// terminal; otherwise the shell could wake first and adopt the raw mode.
func crashSocket() (ours, theirs *os.File, err error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	for _, fd := range fds {
		unix.CloseOnExec(fd)
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, 64)
	}
	return os.NewFile(uintptr(fds[0]), "crash"), os.NewFile(uintptr(fds[1]), "crash"), nil
}

func redirectStderr(log io.Writer) (undo func(), err error) {
	target, finish, err := descriptorFor(log)
	if err != nil {
		return nil, err
	}
	saved, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		finish()
		return nil, err
	}
	undo = func() {
		_ = unix.Dup2(saved, unix.Stderr)
		_ = unix.Close(saved)
		finish()
	}
	if err := unix.Dup2(target, unix.Stderr); err != nil {
		undo()
		return nil, err
	}
	return undo, nil
}

// descriptorFor returns a file descriptor that leads to log. If log is not a
// file and falls a pipe's capacity behind, output is dropped: waiting would
// stall a device's thread, or hang a crashing program.
func descriptorFor(log io.Writer) (fd int, finish func(), err error) {
	if file, ok := log.(*os.File); ok {
		return int(file.Fd()), func() {}, nil
	}
	r, w, err := os.Pipe()
	if err != nil {
		return 0, nil, err
	}
	fd = int(w.Fd())
	_ = unix.SetNonblock(fd, true)
	var copying sync.WaitGroup
	copying.Go(func() { _, _ = io.Copy(log, r) })
	return fd, func() {
		w.Close()
		// A child that is still running holds the pipe open.
		_ = r.SetReadDeadline(time.Now().Add(200 * time.Millisecond))
		copying.Wait()
		r.Close()
	}, nil
}
