package main

import (
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"isc": main}) }

// TestScripts runs the sessions in testdata against the whole program, on loopback.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("QUIET", "--headless --mic none --speaker none --camera none")
			env.Setenv("GORACE", "atexit_sleep_ms=0") // or each run of isc lasts a second more
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await, "status": status},
	})
}

// await FILE PATTERN [VAR] waits until a file matches, and sets VAR to the first group.
func await(ts *testscript.TestScript, _ bool, args []string) {
	pattern, err := regexp.Compile(args[1])
	ts.Check(err)
	var data []byte
	for range 1500 {
		data, _ = os.ReadFile(ts.MkAbs(args[0])) // it may not exist yet
		if match := pattern.FindSubmatch(data); match != nil {
			if len(args) > 2 {
				ts.Setenv(args[2], string(match[1]))
			}
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
	ts.Fatalf("no %s in %s:\n%s", pattern, args[0], data)
}

// status N LINE runs a line in the shell and requires its exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err, ok := ts.Exec("sh", "-c", args[1]).(interface{ ExitCode() int }); ok {
		got = err.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}
