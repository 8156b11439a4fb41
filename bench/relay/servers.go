//go:build linux

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"isc/bench/internal/rig"
	"isc/internal/reach/relay"
	"isc/internal/testing/netns"
)

type server struct {
	name    string
	cmd     *exec.Cmd
	dir     string
	account func() (user, password string)
}

func (s *server) stop() {
	_ = s.cmd.Process.Kill() // It may have ended already.
	_ = s.cmd.Wait()
	os.RemoveAll(s.dir)
}

// startCoturn does not wait for it to listen, since clients repeat their requests.
func startCoturn(n *netns.Namespace) (*server, error) {
	if _, err := exec.LookPath("turnserver"); err != nil {
		return nil, fmt.Errorf("%w; run scripts/deps bench", err)
	}
	dir, err := os.MkdirTemp("", "isc-coturn")
	if err != nil {
		return nil, err
	}
	s := &server{name: "coturn", dir: dir, account: func() (string, string) { return "bench", "bench" }}
	s.cmd = n.Command("turnserver", "-n", "-L", serverIP, "-E", serverIP, "--lt-cred-mech", "--user", "bench:bench", "--realm", "bench",
		"--no-cli", "--no-tls", "--no-dtls", "--log-file", "stdout", "--pidfile", filepath.Join(dir, "pid"), "--db", filepath.Join(dir, "db"))
	return s, s.cmd.Start()
}

func startRelay(n *netns.Namespace) (*server, error) {
	binary, err := rig.Binary(*program)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "isc-relay")
	if err != nil {
		return nil, err
	}
	s := &server{name: "isc relay", dir: dir, cmd: n.Command(binary, "relay", "--state", dir)}
	s.cmd.Stderr = os.Stderr
	out, err := s.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := s.cmd.Start(); err != nil {
		return nil, err
	}
	line, _ := bufio.NewReader(out).ReadString('\n') // If it failed, this is no URL.
	url, err := relay.ParseURL(line)
	if err != nil {
		s.stop()
		return nil, err
	}
	s.account = func() (string, string) {
		ticket := url.Ticket(time.Now().Add(time.Hour))
		return ticket.User(), ticket.Password()
	}
	return s, nil
}
