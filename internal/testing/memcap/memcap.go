// Package memcap runs a test in a process of its own, and fails it if it takes too much memory.
package memcap

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"testing"
)

const childVariable = "ISC_MEMCAP_CHILD"

// Run calls f in a child process, whose peak memory may grow by at most limit MiB.
// It must be all that a top-level test does.
func Run(t *testing.T, limit int, f func(*testing.T)) {
	t.Helper()
	if os.Getenv(childVariable) != "" {
		before := peak()
		f(t)
		grown := (peak() - before) >> 20
		fmt.Printf("the peak grew by %d MiB of the %d allowed\n", grown, limit)
		if grown > int64(limit) {
			t.Fail()
		}
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=5m")
	child.Env = append(os.Environ(), childVariable+"=1", "GOGC=100", "GOMEMLIMIT=off")
	output, err := child.CombinedOutput()
	t.Logf("%s", output)
	if err != nil {
		t.Error(err)
	}
}

// RaceDetector reports whether the test was built with the race detector.
func RaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// peak returns the most bytes that have been resident. Outside Linux, and with the race
// detector, whose own memory would swamp that figure, it returns the peak size of Go's heap.
func peak() int64 {
	status, _ := os.ReadFile("/proc/self/status") // Without the file there is no match.
	if match := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); match != nil && !RaceDetector() {
		kilobytes, _ := strconv.ParseInt(string(match[1]), 10, 64) // These are digits.
		return kilobytes << 10
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapSys)
}
