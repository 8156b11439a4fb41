//go:build linux

package e2e

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"

	"isc/internal/testing/netns"
)

// A terminal is a pseudo-terminal with a program on it.
type terminal struct {
	rig
	keys   io.Writer
	output string // the file that gets all that is printed
}

func (r rig) onTerminal(cmd *exec.Cmd) terminal {
	r.Helper()
	master, tty, err := pty.Open()
	r.check(err)
	defer tty.Close()
	r.check(pty.Setsize(master, &pty.Winsize{Cols: 100, Rows: 30}))
	home := r.TempDir()
	output, err := os.Create(filepath.Join(home, "output"))
	r.check(err)
	copied := make(chan struct{})
	go func() {
		defer close(copied)
		_, _ = io.Copy(output, master) // It fails when the program ends.
	}()
	r.Cleanup(func() {
		<-copied
		master.Close()
		output.Close()
	})
	cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
	cmd.Env = []string{"HOME=" + home, "PATH=" + os.Getenv("PATH"), "TERM=xterm-256color"}
	r.launch(cmd)
	return terminal{r, master, output.Name()}
}

func (t terminal) shows(text string) {
	t.Helper()
	t.eventually(text, func() bool {
		printed, err := os.ReadFile(t.output)
		t.check(err)
		return strings.Contains(string(printed), text)
	})
}

func (t terminal) enter(line string) {
	t.Helper()
	_, err := io.WriteString(t.keys, line+"\r")
	t.check(err)
}

// watchServers returns a function that reports whether a machine has sent anything to the servers since.
func (w *internet) watchServers(n *netns.Namespace) (contacted func() bool) {
	w.check(n.Nft("table ip watch { chain out { type filter hook output priority filter; ip daddr " + stunAddr + " counter; }; }"))
	return func() bool {
		rules, err := n.Command("nft", "list table ip watch").Output()
		w.check(err)
		return !strings.Contains(string(rules), "counter packets 0 ")
	}
}

func TestAGuestIsAskedBeforePublicServersAreUsed(t *testing.T) {
	t.Parallel()
	for answer, agrees := range map[string]bool{"y": true, "n": false} {
		t.Run(answer, func(t *testing.T) {
			t.Parallel()
			w := newInternet(t)
			w.startWormholeServer()
			host := w.runWithPublicNames(w.behind(preservingNAT), "host", "--internet", "--name", "Ada")
			invite := w.await(host, "invite").Invite
			home := w.behind(preservingNAT)
			contacted := w.watchServers(home)
			guest := w.onTerminal(w.withPublicNames(home, "join", invite, "--mic", "none", "--speaker", "none", "--camera", "none"))
			guest.shows("Use them? [y/N]")
			if contacted() {
				t.Fatal("a server was contacted before the answer")
			}
			guest.enter(answer)
			if agrees {
				w.await(host, "connected")
				guest.shows("Ada")
				guest.enter("hello")
				w.see(host, "text", "hello")
			} else {
				guest.shows("isc-reply:")
			}
			if contacted() != agrees {
				t.Errorf("after the answer %q, whether a server was contacted is %v", answer, !agrees)
			}
		})
	}
}
