package camera

import (
	"bufio"
	"fmt"
	"image"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"isc/internal/testing/testenv"
)

// startDisplay points DISPLAY at a private X server, until stop or the end of the test.
func startDisplay(t *testing.T, size image.Point, options ...string) (stop func()) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the screen is not X11 here")
	}
	testenv.Programs(t, "Xvfb", "ffmpeg")
	server := exec.Command("Xvfb", append(options, "-displayfd", "1", "-nolisten", "tcp", "-noreset",
		"-screen", "0", fmt.Sprintf("%dx%dx24", size.X, size.Y))...)
	out, err := server.StdoutPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	stop = sync.OnceFunc(func() {
		_ = server.Process.Signal(syscall.SIGTERM)
		_ = server.Wait()
	})
	t.Cleanup(stop)
	number, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal("Xvfb did not start:", err)
	}
	t.Setenv("DISPLAY", ":"+strings.TrimSpace(number))
	t.Setenv("WAYLAND_DISPLAY", "")
	t.Setenv("XDG_SESSION_TYPE", "x11")
	return stop
}

func TestALargeScreenIsShrunkTo720Lines(t *testing.T) {
	startDisplay(t, image.Pt(1920, 1200), "-wr")
	pic := next(t, open(t, Screen))
	if pic.Rect.Size() != image.Pt(1152, 720) || pic.Y[0] != 235 || pic.Cb[0] < 127 || pic.Cb[0] > 129 {
		t.Errorf("a white screen came as %v with Y %d and Cb %d", pic.Rect, pic.Y[0], pic.Cb[0])
	}
}

func TestASmallScreenKeepsEveryPixelUntilItGoesAway(t *testing.T) {
	stop := startDisplay(t, image.Pt(801, 601), "-retro") // a weave of single black and white pixels
	source := open(t, Screen)
	pic := next(t, source)
	if row := pic.Y[:4]; pic.Rect.Size() != image.Pt(801, 601) || slices.Min(row) != 16 || slices.Max(row) != 235 {
		t.Errorf("got %v, starting %v", pic.Rect, row)
	}
	stop()
	for range 100 {
		if _, err := source.Next(); err != nil {
			if !strings.Contains(err.Error(), "check that DISPLAY") {
				t.Errorf("got %v", err)
			}
			return
		}
	}
	t.Error("pictures go on coming from a display that has gone")
}

func TestEachSystemHasAGrabberOrARemedy(t *testing.T) {
	for _, c := range []struct {
		system string
		env    map[string]string
		want   string
	}{
		{"darwin", nil, "avfoundation"},
		{"windows", nil, "gdigrab"},
		{"freebsd", map[string]string{"DISPLAY": ":7"}, "x11grab -i :7"},
		{"linux", map[string]string{"DISPLAY": ":7", "WAYLAND_DISPLAY": "wayland-0"}, "log in to an X11 session"},
		{"linux", nil, "set DISPLAY"},
	} {
		grab, err := chooseGrabber(c.system, func(name string) string { return c.env[name] })
		if got := fmt.Sprint(grab.input, err); !strings.Contains(got, c.want) {
			t.Errorf("%s with %v: got %s, want %s", c.system, c.env, got, c.want)
		}
	}
}
