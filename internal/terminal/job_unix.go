//go:build unix

package terminal

import (
	"context"
	"io"
	"os"
	"os/signal"
	"sync"
	"time"

	tea "charm.land/bubbletea/v2"
	"golang.org/x/sys/unix"

	"isc/internal/chans"
)

// signalTime is how long a signal may take to have its effect. The shell ends
// a stopped job with SIGTERM and then SIGCONT, and the first must be noticed before stopping again.
const signalTime = 200 * time.Millisecond

// suspendKey is global, as signals are.
var suspendKey = chans.NewSignal()

// InForeground reports whether the program may use the terminal at fd. One without job control is always free.
func InForeground(fd uintptr) bool { return ownsTerminal(os.Getpid(), fd) }

func ownsTerminal(pid int, fd uintptr) bool {
	owner, err := unix.IoctlGetInt(int(fd), unix.TIOCGPGRP)
	group, _ := unix.Getpgid(pid)
	return err != nil || owner == 0 || owner == group
}

// NotifyResumed is [signal.Notify] for the end of a stop.
func NotifyResumed(c chan<- os.Signal) { signal.Notify(c, unix.SIGCONT) }

// Suspend is the command for Ctrl+Z, which raises no signal in raw mode.
func Suspend() tea.Msg {
	suspendKey.Raise()
	return nil
}

// underShell reports whether a shell has made this a job, and so can resume it.
// A program that ssh or tmux runs directly is in the group that leads its session.
func underShell() bool {
	session, _ := unix.Getsid(0)
	group, _ := unix.Getpgid(0)
	return session != group
}

// FollowJobControl hands the terminal back for SIGTSTP and [Suspend], and takes
// it again after any stop. settle is called first, to let answers from the terminal arrive.
func (s *Screen) FollowJobControl(program *tea.Program, settle func()) (stop func()) {
	stopped, resumed := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(stopped, unix.SIGTSTP)
	NotifyResumed(resumed)
	ctx, cancel := context.WithCancel(context.Background())

	// pause stops pid, where 0 is the whole job. It is SIGSTOP because Go never gives SIGTSTP its default action back.
	pause := func(pid int) {
		if !underShell() {
			return
		}
		s.leaving.Store(true)
		settle()
		handOver(ctx, program, func() {
			s.leaving.Store(false)
			if len(resumed) == 0 { // Otherwise the kernel has stopped us already, for setting the mode too late.
				_ = unix.Kill(pid, unix.SIGSTOP)
			}
			<-resumed
			s.awaitForeground()
		})
	}
	var following sync.WaitGroup
	following.Go(func() {
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-suspendKey:
				pause(0)
			case <-stopped:
				pause(os.Getpid())
			case <-resumed: // SIGSTOP gave no warning, and the shell has since changed the mode and the screen.
				s.awaitForeground()
				handOver(ctx, program, func() {})
			}
		}
	})
	return func() {
		signal.Stop(stopped)
		signal.Stop(resumed)
		cancel()
		following.Wait()
	}
}

// awaitForeground stops the program for as long as it is in the background, as
// an editor stops after bg. It returns false if the program is to end there instead.
func (s *Screen) awaitForeground() bool {
	for !InForeground(s.Fd()) {
		select {
		case <-s.ctx.Done():
			signal.Ignore(unix.SIGTTOU, unix.SIGTTIN) // They would stop it on its way out.
			return false
		case <-time.After(signalTime):
		}
		if !InForeground(s.Fd()) {
			_ = unix.Kill(os.Getpid(), unix.SIGSTOP)
		}
	}
	return true
}

// handOver has bubbletea give up the terminal, call meanwhile, and draw everything afresh.
func handOver(ctx context.Context, program *tea.Program, meanwhile func()) {
	done := make(chan struct{})
	program.Send(tea.Exec(interlude(meanwhile), func(error) tea.Msg {
		close(done)
		return tea.ClearScreen()
	})())
	select {
	case <-done:
	case <-ctx.Done():
	}
}

// An interlude is a function in the place of the child process that [tea.Exec] expects.
type interlude func()

func (f interlude) Run() error {
	f()
	return nil
}

func (interlude) SetStdin(io.Reader)  {}
func (interlude) SetStdout(io.Writer) {}
func (interlude) SetStderr(io.Writer) {}
