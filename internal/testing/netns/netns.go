//go:build linux

// Package netns makes network namespaces and runs code in them, so that tests
// and benchmarks can shape a real network without touching the machine's own.
// It needs root and iproute2.
package netns

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
)

// directory is where iproute2 keeps named namespaces.
const directory = "/var/run/netns"

var serial atomic.Int64

// A Namespace is a named network namespace.
type Namespace struct {
	// Name is what `ip netns` calls it.
	Name string
}

// New makes a namespace that has only loopback. Its name ends with label and
// is unique among running processes.
func New(label string) (*Namespace, error) {
	n := &Namespace{Name: fmt.Sprintf("isc-%d-%d-%s", os.Getpid(), serial.Add(1), label)}
	if err := run(exec.Command("ip", "netns", "add", n.Name)); err != nil {
		return nil, fmt.Errorf("cannot make a network namespace: %w; run as root, with iproute2 installed", err)
	}
	if err := n.IP("link", "set", "lo", "up"); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

// Close removes the name. The namespace goes with its last process and socket.
func (n *Namespace) Close() error {
	return run(exec.Command("ip", "netns", "delete", n.Name))
}

// IP runs the ip program on the namespace.
func (n *Namespace) IP(args ...string) error {
	return run(exec.Command("ip", append([]string{"-n", n.Name}, args...)...))
}

// Batch runs several commands of the ip program, and stops at the first that fails.
func (n *Namespace) Batch(commands ...string) error {
	cmd := exec.Command("ip", "-n", n.Name, "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(commands, "\n") + "\n")
	return run(cmd)
}

// Sysctl applies settings such as "net.ipv4.ip_forward=1".
func (n *Namespace) Sysctl(settings ...string) error {
	return n.Do(func() error {
		for _, setting := range settings {
			key, value, _ := strings.Cut(setting, "=")
			if err := os.WriteFile("/proc/sys/"+strings.ReplaceAll(key, ".", "/"), []byte(value), 0); err != nil {
				return err
			}
		}
		return nil
	})
}

// Nft loads firewall rules, written as for nft -f.
func (n *Namespace) Nft(rules string) error {
	cmd := n.Command("nft", "-f", "-")
	cmd.Stdin = strings.NewReader(rules + "\n")
	return run(cmd)
}

// Command prepares a program to run inside. It leads a process group of its
// own, and is killed if this process dies first.
func (n *Namespace) Command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command("ip", append([]string{"netns", "exec", n.Name, program}, args...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	return cmd
}

// Do calls f on a thread that is inside. Sockets and devices that f opens stay
// there for life; goroutines that it starts are outside.
func (n *Namespace) Do(f func() error) error {
	result := make(chan error)
	go func() { result <- n.visit(f) }()
	return <-result
}

func (n *Namespace) visit(f func() error) error {
	runtime.LockOSThread()
	inside := false
	defer func() {
		// A thread that could not return stays locked, and so ends with its goroutine.
		if !inside {
			runtime.UnlockOSThread()
		}
	}()
	origin, err := os.Open("/proc/thread-self/ns/net")
	if err != nil {
		return err
	}
	defer origin.Close()
	target, err := os.Open(filepath.Join(directory, n.Name))
	if err != nil {
		return err
	}
	defer target.Close()
	if err := unix.Setns(int(target.Fd()), unix.CLONE_NEWNET); err != nil {
		return fmt.Errorf("enter namespace %s: %w", n.Name, err)
	}
	defer func() { inside = unix.Setns(int(origin.Fd()), unix.CLONE_NEWNET) != nil }()
	return f()
}

func run(cmd *exec.Cmd) error {
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", strings.Join(cmd.Args, " "), err, bytes.TrimSpace(out))
	}
	return nil
}
