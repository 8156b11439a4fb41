// Package wormhole runs magic-wormhole's own mailbox server for a test.
package wormhole

import (
	"bufio"
	"fmt"
	"net/netip"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"isc/internal/testing/testenv"
)

// python is the one that sees the distribution's packages.
const python = "/usr/bin/python3"

var listening = regexp.MustCompile(`starting on (\d+)`)

// Start runs the server on loopback until the test ends, and returns its URL. The flags are the server's.
func Start(tb testing.TB, flags ...string) (url string) {
	tb.Helper()
	return StartWith(tb, exec.Command, netip.MustParseAddrPort("127.0.0.1:0"), flags...)
}

// StartWith is Start on a given address, where port 0 means any. Pass a
// netns.Namespace's Command method to run the server inside that namespace.
func StartWith(tb testing.TB, command func(string, ...string) *exec.Cmd, listen netip.AddrPort, flags ...string) (url string) {
	tb.Helper()
	if exec.Command(python, "-c", "import wormhole_mailbox_server").Run() != nil {
		testenv.Unmet(tb, "python3-magic-wormhole-mailbox-server is not installed; `make test` installs it")
	}
	endpoint := fmt.Sprintf("tcp:%d:interface=%s", listen.Port(), strings.ReplaceAll(listen.Addr().String(), ":", `\:`))
	server := command(python, append([]string{
		"-u", "-m", "twisted", "--log-format=text", "wormhole-mailbox", "--port", endpoint, "--channel-db", filepath.Join(tb.TempDir(), "db"),
	}, flags...)...)
	log, err := server.StdoutPipe()
	if err != nil {
		tb.Fatal(err)
	}
	server.Stderr = server.Stdout
	if err := server.Start(); err != nil {
		tb.Fatal(err)
	}
	var draining sync.WaitGroup
	tb.Cleanup(func() {
		_ = server.Process.Kill()
		draining.Wait()
		_ = server.Wait()
	})
	stuck := time.AfterFunc(time.Minute, func() { _ = server.Process.Kill() })
	defer stuck.Stop()
	var said []string
	for lines := bufio.NewScanner(log); lines.Scan(); {
		said = append(said, lines.Text())
		if match := listening.FindStringSubmatch(lines.Text()); match != nil {
			draining.Go(func() {
				for lines.Scan() { // A full pipe would stop the server.
				}
			})
			port, _ := strconv.ParseUint(match[1], 10, 16)
			return fmt.Sprintf("ws://%s/v1", netip.AddrPortFrom(listen.Addr(), uint16(port)))
		}
	}
	tb.Fatalf("the mailbox server did not start:\n%s", strings.Join(said, "\n"))
	return ""
}
