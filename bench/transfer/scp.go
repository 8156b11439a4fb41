//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"isc/internal/testing/netns"
)

var localhost = netip.MustParseAddr("127.0.0.1")

// scp copies source through an sshd of its own, which only space can reach.
func (b bench) scp(ctx context.Context, space *netns.Namespace, source string) (r result, err error) {
	key, copied := filepath.Join(b.folder, "key"), filepath.Join(b.folder, "copied")
	defer os.Remove(copied)
	defer os.Remove(key)
	if out, err := exec.CommandContext(ctx, "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key).CombinedOutput(); err != nil {
		return r, fmt.Errorf("ssh-keygen: %w: %s; run `scripts/deps bench`", err, out)
	}
	stop, err := startSSHD(space, key)
	if err != nil {
		return r, err
	}
	defer stop()
	defer context.AfterFunc(ctx, stop)()
	began := time.Now()
	out, err := space.Command("scp", "-B", "-F", os.DevNull, "-i", key, "-c", "aes128-gcm@openssh.com", "-o", "IdentityAgent=none",
		"-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile="+os.DevNull, source, localhost.String()+":"+copied).CombinedOutput()
	if err != nil {
		return r, fmt.Errorf("scp: %w: %s", err, out)
	}
	r.took = time.Since(began)
	r.bytes, err = compare(source, copied)
	return r, err
}

// startSSHD starts a server that has key as its own and lets in nothing else.
func startSSHD(space *netns.Namespace, key string) (stop func(), err error) {
	program, err := exec.LookPath("sshd")
	if err != nil {
		return nil, fmt.Errorf("%w; run `scripts/deps bench`", err)
	}
	if err := os.MkdirAll("/run/sshd", 0o755); err != nil { // Debian's sshd needs this empty folder
		return nil, err
	}
	args := []string{"-D", "-e", "-f", os.DevNull, "-h", key}
	for _, option := range []string{
		"ListenAddress=" + localhost.String(), "AuthorizedKeysFile=" + key + ".pub", "AuthenticationMethods=publickey",
		"StrictModes=no", "PidFile=none", "Subsystem=sftp internal-sftp",
	} {
		args = append(args, "-o", option)
	}
	server := space.Command(program, args...)
	log, err := server.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := server.Start(); err != nil {
		return nil, err
	}
	stop = sync.OnceFunc(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	var last string
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if last = lines.Text(); strings.Contains(last, "listening") {
			return stop, nil
		}
	}
	stop()
	return nil, errors.New("sshd did not start: " + last)
}
