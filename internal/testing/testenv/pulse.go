package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// Pulse starts a private PulseAudio server with no devices, and points this
// process and its children at it until the test ends.
func Pulse(tb testing.TB) {
	tb.Helper()
	Programs(tb, "pulseaudio", "pactl")
	home, err := os.MkdirTemp("", "pulse") //nolint:usetesting // TempDir may be too long for a socket's path
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { os.RemoveAll(home) })
	socket := filepath.Join(home, "socket")
	tb.Setenv("PULSE_SERVER", "unix:"+socket)

	server := exec.Command("pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm",
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket)
	server.Env = append(os.Environ(), "HOME="+home, "XDG_RUNTIME_DIR="+home, "XDG_CONFIG_HOME="+home)
	if err := server.Start(); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM)
		_ = server.Wait()
	})
	for range 400 {
		if exec.Command("pactl", "info").Run() == nil {
			return
		}
		time.Sleep(25 * time.Millisecond)
	}
	tb.Fatal("pulseaudio did not start")
}

// PulseLoop adds a speaker to the server that Pulse started, and a microphone
// that hears it, both with the given name. The function returned unplugs them.
func PulseLoop(tb testing.TB, name, rate, channels string) (unplug func()) {
	tb.Helper()
	module := pactl(tb, "load-module", "module-null-sink", "sink_name="+name, "rate="+rate, "channels="+channels,
		"norewinds=1", "sink_properties=device.description="+name)
	pactl(tb, "load-module", "module-remap-source", "source_name="+name, "master="+name+".monitor",
		"source_properties=device.description="+name)
	return func() { pactl(tb, "unload-module", module) }
}

func pactl(tb testing.TB, args ...string) string {
	tb.Helper()
	out, err := exec.Command("pactl", args...).CombinedOutput()
	if err != nil {
		tb.Fatalf("pactl %s: %v: %s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}
