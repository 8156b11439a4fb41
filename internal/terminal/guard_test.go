//go:build unix

package terminal

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

const endingVariable = "ISC_TEST_ENDING"

func TestMain(m *testing.M) {
	Init()
	if ending := os.Getenv(endingVariable); ending != "" {
		guardedProgram(ending)
		return
	}
	os.Exit(m.Run())
}

func guardedProgram(ending string) {
	var log strings.Builder
	release, err := Guard(&log)
	if err != nil {
		panic(err)
	}
	defer release()
	_, _ = term.MakeRaw(os.Stdin.Fd())
	fmt.Print(ansi.SetModeAltScreenSaveCursor, "<", makeSpool(), ">")
	_, _ = unix.Write(2, []byte("chatter"))
	switch ending {
	case "return":
		release()
		fmt.Printf("logged %d bytes", log.Len())
		return
	case "panic":
		panic("boom")
	case "goroutine":
		go panic("boom")
	case "abort":
		_ = unix.Kill(os.Getpid(), unix.SIGABRT)
	case "kill":
		_ = unix.Kill(os.Getpid(), unix.SIGKILL)
	}
	time.Sleep(time.Minute)
}

func TestTerminalIsRestored(t *testing.T) {
	for ending, want := range map[string]string{
		"return": "logged 7 bytes", "panic": "panic: boom", "goroutine": "panic: boom", "abort": "SIGABRT", "kill": "was killed",
	} {
		t.Run(ending, func(t *testing.T) {
			t.Parallel()
			master, tty, err := pty.Open()
			if err != nil {
				t.Fatal(err)
			}
			defer master.Close()
			before, _ := term.GetState(master.Fd())
			cmd := exec.Command(os.Args[0])
			cmd.Env = append(os.Environ(), endingVariable+"="+ending)
			cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			tty.Close()
			out, _ := io.ReadAll(master) // until the monitor has gone too
			_ = cmd.Wait()

			screen, shell, _ := strings.Cut(string(out), ansi.ResetModeAltScreenSaveCursor)
			if strings.Contains(screen, "chatter") || !strings.Contains(shell, want) {
				t.Errorf("got %q, want no chatter, and %q after leaving the screen", out, want)
			}
			_, spool, _ := strings.Cut(screen, "<")
			spool, _, _ = strings.Cut(spool, ">")
			if _, err := os.Stat(spool); spool == "" || err == nil {
				t.Errorf("the spool %q was not made, or was left", spool)
			}
			if after, err := term.GetState(master.Fd()); err != nil || *after != *before {
				t.Errorf("the terminal's mode was not restored (%v)", err)
			}
		})
	}
}
