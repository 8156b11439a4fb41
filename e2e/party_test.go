//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"isc/internal/testing/client"
)

// loopback is the --listen address of a test that makes no namespace.
const loopback = "127.0.0.1:0"

// A party is a client that remembers its events, so that a test may expect them in any order.
type party struct {
	rig
	client *client.Client
	name   string
	seen   []client.Event
	unused []client.Event // These are the events seen that no expectation has matched yet.
}

// party starts an isc command line under a display name.
func (r rig) party(name string, cmd *exec.Cmd) *party {
	r.Helper()
	cmd.Args = append(cmd.Args, "--name", name)
	return r.follow(name, r.start(cmd))
}

func (r rig) follow(name string, c *client.Client) *party {
	c.Patience = patience
	return &party{rig: r, client: c, name: name}
}

func (p *party) enter(lines ...string) {
	p.Helper()
	p.check(p.client.Type(strings.Join(lines, "\n")))
}

// expect returns the first unused event of a kind, such as "invite", or of a
// kind and a state, such as "file done", whose line holds each of the parts.
func (p *party) expect(what string, parts ...string) client.Event {
	p.Helper()
	kind, state, _ := strings.Cut(what, " ")
	matches := func(e client.Event) bool {
		lacks := func(part string) bool { return !strings.Contains(e.Line, part) }
		return e.Kind == kind && (state == "" || e.State == state) && !slices.ContainsFunc(parts, lacks)
	}
	if !slices.ContainsFunc(p.unused, matches) {
		_, err := p.client.Until(p.Context(), func(e client.Event) bool {
			p.seen, p.unused = append(p.seen, e), append(p.unused, e)
			return matches(e)
		})
		if err != nil {
			for _, e := range p.unused {
				if e.Kind == kind && kind != "stats" {
					p.Log("not it:", e.Line)
				}
			}
			p.Fatalf("%s waited for %s %q: %v", p.name, what, parts, err)
		}
	}
	i := slices.IndexFunc(p.unused, matches)
	found := p.unused[i]
	p.unused = slices.Delete(p.unused, i, i+1)
	return found
}

// quit hangs up, and waits until the call is over.
func (p *party) quit() {
	p.Helper()
	p.enter("/quit")
	p.expect("ended")
}

// save enters a command that writes a file, and returns what was written.
func (p *party) save(command, name string) []byte {
	p.Helper()
	path := filepath.Join(p.TempDir(), name)
	p.enter(command + " " + path)
	p.expect("saved", path)
	return p.read(path)
}

// until repeats a check of something that no event announces, such as what a device's file holds.
func (p *party) until(what string, ok func() bool) {
	p.Helper()
	for deadline := time.Now().Add(patience); !ok(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("%s never got %s", p.name, what)
		}
	}
}

// played returns what a device has written so far to a file in the party's home.
func (p *party) played(name string) []byte {
	data, _ := os.ReadFile(filepath.Join(p.client.Home, name)) // The device may not have made it yet.
	return data
}

func (r rig) read(path string) []byte {
	r.Helper()
	data, err := os.ReadFile(path)
	r.check(err)
	return data
}

// write makes a file in a new folder, and returns its path.
func (r rig) write(name string, data []byte) string {
	r.Helper()
	path := filepath.Join(r.TempDir(), name)
	r.check(os.WriteFile(path, data, 0o600))
	return path
}
