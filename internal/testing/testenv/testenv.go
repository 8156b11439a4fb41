// Package testenv lets a test say what it needs of the machine. A need that is
// not met skips the test, except in CI, where it fails it.
package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Programs requires each named program to be on the PATH.
func Programs(tb testing.TB, names ...string) {
	tb.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil {
			Unmet(tb, name+" is not installed; `make test` installs it")
		}
	}
}

// Unmet ends a test that cannot run here, giving the reason.
func Unmet(tb testing.TB, why string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatal(why)
	}
	tb.Skip(why)
}
