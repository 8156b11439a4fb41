//go:build linux

package netns

import (
	"bytes"
	"os"
	"regexp"
	"strings"
	"testing"
)

// insideVariable gives a test that Isolate started the name of its namespace.
const insideVariable = "ISC_TEST_NAMESPACE"

// Isolate runs the calling test again, in a process that is wholly inside a new
// namespace, for code whose goroutines open sockets. There it returns the namespace.
// In the first process it returns nil once the other has ended, and the test must then return.
// It calls unmet if there can be no namespace.
func Isolate(tb testing.TB, unmet func(tb testing.TB, why string)) *Namespace {
	tb.Helper()
	if name := os.Getenv(insideVariable); name != "" {
		return &Namespace{Name: name}
	}
	n, err := New("isolated")
	if err != nil {
		unmet(tb, err.Error())
		return nil
	}
	defer n.Close()
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(tb.Name()), "/", "$/^") + "$"
	cmd := n.Command(os.Args[0], "-test.run="+pattern, "-test.timeout=1m", "-test.v")
	cmd.Env = append(os.Environ(), insideVariable+"="+n.Name)
	out, err := cmd.CombinedOutput()
	switch {
	case err == nil && bytes.Contains(out, []byte("--- SKIP: "+tb.Name())):
		tb.Skipf("%s", out)
	case err != nil || !bytes.Contains(out, []byte("--- PASS: "+tb.Name())):
		tb.Errorf("inside the namespace: %v\n%s", err, out)
	}
	return nil
}
