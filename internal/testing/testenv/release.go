package testenv

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"
)

// ReleaseCommit is the last release, which later code must keep working with.
const ReleaseCommit = "55c633d52308c4c113ba67b1066b8a1820a74e97"

// Release returns the path of the last release's isc, built from git history.
// A checkout without that history skips the test, even in CI, since nothing
// can be installed to mend that.
func Release(tb testing.TB) string {
	tb.Helper()
	ReleaseSource(tb)
	program, err := buildRelease()
	if err != nil {
		tb.Fatalf("cannot build the release: %v", err)
	}
	return program
}

// ReleaseSource returns the folder that holds the last release's source, which
// tests share and must not change. It skips the test when Release would.
func ReleaseSource(tb testing.TB) string {
	tb.Helper()
	if _, err := output("", "git", "cat-file", "-e", ReleaseCommit+"^{commit}"); err != nil {
		tb.Skipf("this checkout has no history to build the release from; use a full git clone (%v)", err)
	}
	source, err := unpackRelease()
	if err != nil {
		tb.Fatalf("cannot unpack the release: %v", err)
	}
	return source
}

// unpackRelease uses the same folder on every run, because Go's build cache
// knows a package by its path.
var unpackRelease = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	dir := filepath.Join(cache, "isc-tests", ReleaseCommit)
	source := filepath.Join(dir, "source")
	return source, locked(dir, func() error {
		if _, err := os.Stat(source); err == nil {
			return nil
		}
		root, err := output("", "git", "rev-parse", "--show-toplevel")
		if err != nil {
			return err
		}
		archive := filepath.Join(dir, "source.tar")
		defer os.Remove(archive)
		if _, err := output(root, "git", "archive", "--prefix=partial/", "-o", archive, ReleaseCommit); err != nil {
			return err
		}
		if _, err := output(dir, "tar", "-xf", archive); err != nil {
			return err
		}
		// The folder gets its name last, so an interrupted run leaves none that is half full.
		return os.Rename(filepath.Join(dir, "partial"), source)
	})
})

var buildRelease = sync.OnceValues(func() (string, error) {
	source, err := unpackRelease()
	if err != nil {
		return "", err
	}
	dir := filepath.Dir(source)
	program := filepath.Join(dir, "isc")
	return program, locked(dir, func() error {
		_, err := output(source, "go", "build", "-buildvcs=false", "-o", program, "./cmd/isc")
		return err
	})
})

// locked runs f while the tests of other packages are kept out of a folder.
func locked(dir string, f func() error) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	return f()
}

// output runs a program in a folder, and returns what it printed.
func output(dir, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, &complaint
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", cmd, err, bytes.TrimSpace(complaint.Bytes()))
	}
	return strings.TrimSpace(string(out)), nil
}
