package filexfer

import (
	"errors"
	"strings"
	"syscall"
	"testing"
)

// The limit on a file's size stands in for a full disk, which only root can arrange.
func TestWriteFailureReachesBothSidesAndResumes(t *testing.T) {
	a, b := newPair(t, true)
	path := writeRandom(t, t.TempDir()+"/f", 3<<20, 1)
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 2 << 20, Max: limit.Max}))
	a.send(t, path)
	sent, received := <-a.ended, <-b.ended
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(received.Err, syscall.EFBIG) || sent.Err == nil || !strings.Contains(sent.Err.Error(), syscall.EFBIG.Error()) {
		t.Fatalf("sender: %v; receiver: %v", sent.Err, received.Err)
	}
	if got := names(t, b.downloads); len(got) != 1 || got[0] == "f" {
		t.Errorf("downloads hold %q", got)
	}
	a.sent.Store(0)
	a.send(t, path)
	same(t, path, b.done(t).Path)
	if a.sent.Load() > 1<<20+1e4 {
		t.Errorf("sent %d bytes again", a.sent.Load())
	}
}
