//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
)

// A terminal is a tmux server of its own, whose one pane of 120x36 runs a program.
type terminal struct {
	label  string
	socket string
	server *exec.Cmd
	pid    int // the program's
}

func openTerminal(ctx context.Context, side *wan.End, folder string, command ...string) (*terminal, error) {
	home, err := os.MkdirTemp(folder, "home")
	if err != nil {
		return nil, err
	}
	t := &terminal{socket: filepath.Join(home, "tmux")}
	t.server = side.Command("tmux", "-S", t.socket, "-f", os.DevNull, "-D")
	t.server.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "XDG_") }),
		"HOME="+home, "COLORTERM=truecolor", "LANG=C.UTF-8")
	if err := t.server.Start(); err != nil {
		return nil, err
	}
	var pid string
	for range 100 { // until the server listens
		if pid, err = t.tmux(ctx, append([]string{"new-session", "-d", "-x", "120", "-y", "36", "-P", "-F", "#{pane_pid}"}, command...)...); err == nil {
			_, err = fmt.Sscan(pid, &t.pid)
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	if err != nil {
		t.close()
		return nil, fmt.Errorf("cannot start tmux: %w; run `scripts/deps bench`", err)
	}
	return t, nil
}

// tmux never starts a server, which would be outside the namespace.
func (t *terminal) tmux(ctx context.Context, args ...string) (string, error) {
	out, err := exec.CommandContext(ctx, "tmux", append([]string{"-N", "-S", t.socket}, args...)...).Output()
	return string(out), err
}

// await returns the first text on the screen that matches.
func (t *terminal) await(ctx context.Context, pattern *regexp.Regexp) (screen string, err error) {
	for i := 0; i < 100 && err == nil; i++ {
		if screen, err = t.tmux(ctx, "capture-pane", "-p"); pattern.MatchString(screen) {
			return pattern.FindString(screen), nil
		}
		if err == nil {
			err = rig.Sleep(ctx, 100*time.Millisecond)
		}
	}
	return "", fmt.Errorf("the screen never showed %s (%w):\n%s", pattern, cmp.Or(err, context.DeadlineExceeded), screen)
}

// close hangs up on the program.
func (t *terminal) close() {
	_ = t.server.Process.Signal(syscall.SIGTERM)
	_ = t.server.Wait()
}
