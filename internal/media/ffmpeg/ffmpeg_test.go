package ffmpeg

import (
	"errors"
	"io"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"isc/internal/testing/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func start(t *testing.T, args ...string) *Process {
	testenv.Programs(t, "ffmpeg")
	p, err := Start(append(args, "-f", "u8", "-")...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { p.Close() })
	return p
}

func TestOutputIsReadToItsEnd(t *testing.T) {
	out, err := io.ReadAll(start(t, "-f", "lavfi", "-i", "sine=r=8000:d=1"))
	if err != nil || len(out) != 8000 {
		t.Errorf("%d bytes, %v", len(out), err)
	}
}

func TestFailureIsQuoted(t *testing.T) {
	_, err := io.ReadAll(start(t, Input("-odd:name")...))
	if err == nil || !strings.Contains(err.Error(), "No such file") {
		t.Errorf("got %v", err)
	}
}

func TestMissingProgram(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := Start(); !errors.Is(err, ErrMissing) {
		t.Errorf("got %v", err)
	}
}
