//go:build linux

package e2e

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/client"
	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = 90 * time.Second

// A rig makes machines and runs programs for one test, and ends them with it.
type rig struct{ *testing.T }

func (r rig) check(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r rig) machine(label string) *netns.Namespace {
	r.Helper()
	n, err := netns.New(label)
	if err != nil {
		testenv.Unmet(r.T, err.Error())
	}
	r.Cleanup(func() { n.Close() })
	return n
}

func (r rig) ip(n *netns.Namespace, commands ...string) {
	r.Helper()
	for _, command := range commands {
		r.check(n.IP(strings.Fields(command)...))
	}
}

// cable joins two new machines, SUBNET.1 and SUBNET.2, by interfaces called lan.
func (r rig) cable(subnet string) (first, second *netns.Namespace) {
	r.Helper()
	first, second = r.machine("first"), r.machine("second")
	r.ip(first, "link add lan type veth peer name lan netns "+second.Name, "addr add "+subnet+".1/24 dev lan", "link set lan up")
	r.ip(second, "addr add "+subnet+".2/24 dev lan", "link set lan up")
	return first, second
}

// launch starts a program that may have to be ended, and does so once patience runs out.
func (r rig) launch(cmd *exec.Cmd) {
	r.Helper()
	r.check(cmd.Start())
	giveUp := time.AfterFunc(patience, func() { _ = cmd.Process.Kill() })
	r.Cleanup(func() {
		giveUp.Stop()
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
}

// finish runs a program to its end, which must be a success.
func (r rig) finish(cmd *exec.Cmd) {
	r.Helper()
	var out strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &out
	r.launch(cmd)
	if err := cmd.Wait(); err != nil {
		r.Fatalf("%v: %v\n%s", cmd.Args, err, &out)
	}
}

// start runs an isc command line headless.
func (r rig) start(cmd *exec.Cmd) *client.Client {
	r.Helper()
	c, err := client.Start(cmd)
	r.check(err)
	r.Cleanup(func() { c.Close() })
	return c
}

// run starts isc on a machine.
func (r rig) run(n *netns.Namespace, args ...string) *client.Client {
	r.Helper()
	return r.start(n.Command(binary(r.T), args...))
}

// await returns the next event of a kind, such as "invite", or of a kind and a state, such as "link lost".
func (r rig) await(c *client.Client, what string) client.Event {
	r.Helper()
	kind, state, _ := strings.Cut(what, " ")
	e, err := c.Wait(r.Context(), client.Event{Kind: kind, State: state})
	r.check(err)
	return e
}

// see waits for an event, which must mention want.
func (r rig) see(c *client.Client, kind, want string) {
	r.Helper()
	e := r.await(c, kind)
	r.mentions(strings.Join([]string{e.Peer, e.Text, e.Message, e.Standing}, " "), want)
}

func (r rig) mentions(text string, parts ...string) {
	r.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			r.Fatalf("%q does not mention %q", text, part)
		}
	}
}

func (r rig) eventually(what string, ok func() bool) {
	r.Helper()
	for deadline := time.Now().Add(patience); !ok(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatal("never saw", what)
		}
	}
}

// siren returns a file for --mic that has no pause. Two who both send it need --no-echo-cancel.
func (r rig) siren() string {
	r.Helper()
	path := filepath.Join(r.TempDir(), "siren.wav")
	r.check(client.WriteSiren(path))
	return path
}

// heard is the file for --speaker, in a client's home.
const heard = "heard.wav"

// hear waits until each client has played a second of steady sound.
func (r rig) hear(clients ...*client.Client) {
	r.Helper()
	failures := make(chan error, len(clients))
	for _, c := range clients {
		go func() {
			_, err := client.AwaitSound(r.Context(), filepath.Join(c.Home, heard))
			failures <- err
		}()
	}
	for range clients {
		r.check(<-failures)
	}
}
