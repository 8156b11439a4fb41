//go:build linux

package e2e

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"isc/internal/testing/testenv"
)

// asUser prepares a program to run with a user's data and settings in a folder that outlives it.
func asUser(dir, program string, args ...string) *exec.Cmd {
	return exec.Command("env", append([]string{"XDG_DATA_HOME=" + dir, "XDG_CONFIG_HOME=" + dir, program}, args...)...)
}

// output runs a program to its end, which must be a success, and returns what it printed.
func (r rig) output(cmd *exec.Cmd) string {
	r.Helper()
	var complaint strings.Builder
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		r.Fatalf("%v: %v\n%s", cmd.Args, err, &complaint)
	}
	return string(out)
}

func TestReleaseIdentityContactsAndBoardOpen(t *testing.T) {
	t.Parallel()
	r, old, current := rig{t}, testenv.Release(t), binary(t)
	adaDir, bobDir := t.TempDir(), t.TempDir()
	meet := func(adaProgram string) (ada, bob *party) {
		ada = r.party("Ada", asUser(adaDir, adaProgram, "host", "--listen", loopback))
		return ada, r.party("Bob", asUser(bobDir, old, "join", ada.expect("invite").Invite))
	}

	ada, bob := meet(old)
	words := ada.expect("trust", `"new":true`).Words
	bob.expect("connected")
	ada.enter("/line 1 2 3 4", "/arrow 5 6 70 80", "/rect 9 9 50 60", "/ellipse 20 20 90 40", "/label 40 50 Zoë's plan")
	board := ada.save("/board save", "before.iscboard")
	r.mentions(string(board), "ellipse", "Zoë's plan")
	ada.quit()
	bob.expect("ended")
	autosaved, _ := filepath.Glob(filepath.Join(adaDir, "isc", "boards", "[0-9]*.iscboard"))
	if len(autosaved) != 1 {
		t.Fatalf("the release autosaved %q", autosaved)
	}

	// Ada upgrades. She must still know Bob, and he must still know her key.
	r.mentions(r.output(asUser(adaDir, current, "contacts")), "Bob", words)
	ada, bob = meet(current)
	for _, p := range []*party{ada, bob} {
		if e := p.expect("trust"); e.New || e.Changed || e.Words != words {
			t.Errorf("%s got %s, want a known contact with the words %q", p.name, e.Line, words)
		}
	}
	ada.enter("/board open " + autosaved[0])
	bob.until("the board that the release autosaved", func() bool {
		return bytes.Equal(bob.save("/board save", "after.iscboard"), board)
	})
}

// isc never writes its settings, so this takes the sample that the release shipped.
func TestReleaseConfigMeansTheSame(t *testing.T) {
	t.Parallel()
	r, dir := rig{t}, t.TempDir()
	sample := r.read(filepath.Join(testenv.ReleaseSource(t), "internal/config/testdata/v1.toml"))
	r.check(os.Mkdir(filepath.Join(dir, "isc"), 0o700))
	r.check(os.WriteFile(filepath.Join(dir, "isc", "config.toml"), sample, 0o600))
	settings := func(program string) string { return r.output(asUser(dir, program, "config")) }
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), " ") }

	old, current := settings(testenv.Release(t)), squeeze(settings(binary(t)))
	r.mentions(old, "Zoë Müller", ":7800", "viewer")
	for line := range strings.Lines(old) {
		r.mentions(current, squeeze(line))
	}
}

func TestReleasePartialDownloadResumes(t *testing.T) {
	t.Parallel()
	r, old, current := rig{t}, testenv.Release(t), binary(t)
	content, downloads := noise(1, 5<<20), t.TempDir()
	big := r.write("big", content)
	offer := func(program string) string {
		return r.party("Ada", exec.Command(program, "send", big, "--listen", loopback)).expect("invite").Invite
	}

	// A limit on file size stops the release in mid-file on any machine.
	limited := exec.Command("sh", "-c", `ulimit -f 2048; exec "$@"`, "sh", old, "receive", offer(old), "--downloads", downloads)
	r.party("Bob", limited).expect("file failed")
	partials, _ := filepath.Glob(filepath.Join(downloads, ".isc-partial-*", "data"))
	if len(partials) != 1 {
		t.Fatalf("the release left %q", partials)
	}
	held := int64(len(r.read(partials[0])))
	if held == 0 || held >= int64(len(content)) {
		t.Fatalf("the release kept %d bytes of %d", held, len(content))
	}
	r.check(limited.Process.Kill()) // It may still hold the partial download's lock.

	bob := r.party("Bob", exec.Command(current, "receive", offer(current), "--downloads", downloads))
	bob.expect("file progress", `"checking":true`)
	if !bytes.Equal(r.read(bob.expect("file done").Path), content) {
		t.Error("the file differs")
	}
	for _, e := range bob.seen {
		if e.State == "progress" && !e.Checking && e.Bytes < held {
			t.Errorf("it started again, though %d bytes were there: %s", held, e.Line)
		}
	}
	if _, err := os.Stat(partials[0]); err == nil {
		t.Error("the partial download is still there")
	}
}
