//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"isc/internal/reach/identity"
	"isc/internal/testing/client"
	"isc/internal/testing/testenv"
	"isc/services/whiteboard"
)

// A side is one end of a call on loopback, with a folder that outlives it.
type side struct {
	*client.Client
	rig
	cmd *exec.Cmd
	dir string
}

func startSide(t *testing.T, dir string, args ...string) side {
	s := side{rig: rig{t}, dir: dir, cmd: exec.Command("env", append([]string{"XDG_DATA_HOME=" + dir, binary(t)}, args...)...)}
	s.Client = s.start(s.cmd)
	return s
}

func startCaller(t *testing.T, args ...string) side {
	dir := t.TempDir()
	return startSide(t, dir, append(args, "--camera", "test", "--video-size", "64x36", "--accept-files",
		"--downloads", filepath.Join(dir, "got"), "--record", filepath.Join(dir, "talk.mp4"))...)
}

func (s side) await(what string) client.Event {
	s.Helper()
	return s.rig.await(s.Client, what)
}

// find returns the path of a file that holds some text, or "".
func (s side) find(pattern, text string) string {
	if paths, _ := filepath.Glob(filepath.Join(s.dir, pattern)); len(paths) > 0 {
		if data, _ := os.ReadFile(paths[0]); bytes.Contains(data, []byte(text)) {
			return paths[0]
		}
	}
	return ""
}

func (s side) awaitFile(pattern, text string) (path string) {
	s.Helper()
	s.eventually(pattern, func() bool {
		path = s.find(pattern, text)
		return path != ""
	})
	return path
}

// scribble chats and draws until the process ends. An undo has the board's file rewritten.
func (s side) scribble() {
	for n := 0; n < 5000 && s.Type(fmt.Sprintf("note %d\n/line 1 2 3 %d\n/rect 5 5 9 9\n/undo", n, n%900)) == nil; n++ {
		time.Sleep(20 * time.Millisecond)
	}
}

func (s side) expectStoredFilesToOpen(peer string) {
	store, err := identity.Open(filepath.Dir(s.awaitFile("isc/identity/key.json", "")))
	s.check(err)
	if contacts, err := store.Contacts(); err != nil || len(contacts) != 1 || contacts[0].Name != peer {
		s.Errorf("the contacts are %+v, %v", contacts, err)
	}
	board, err := os.ReadFile(s.awaitFile("isc/boards/[0-9]*.iscboard", ""))
	s.check(err)
	if shapes, err := whiteboard.Read(bytes.NewReader(board)); err != nil || len(shapes) == 0 {
		s.Errorf("the board has %d shapes, %v", len(shapes), err)
	}
	frames, err := exec.Command("ffmpeg", "-v", "error", "-xerror", "-i", filepath.Join(s.dir, "talk.mp4"), "-f", "framecrc", "-").CombinedOutput()
	if err != nil || !bytes.Contains(frames, []byte("\n0, ")) {
		s.Errorf("the recording does not play: %v\n%.500s", err, frames)
	}
}

func TestAKilledPeerIsReportedAndLosesNoFile(t *testing.T) {
	testenv.Programs(t, "ffmpeg")
	big, content := filepath.Join(t.TempDir(), "big"), make([]byte, 48<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content) // never fails
	if err := os.WriteFile(big, content, 0o600); err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for victim, role := range []string{"host, who sends", "guest, who receives"} {
		delay := time.Duration(random.IntN(100)) * time.Millisecond
		t.Run(role, func(t *testing.T) {
			ada := startCaller(t, "host", "--listen", "127.0.0.1:0", "--name", "Ada")
			bob := startCaller(t, "join", ada.await("invite").Invite, "--name", "Bob")
			sides := []side{ada, bob}
			for _, s := range sides {
				s.await("connected")
				s.awaitFile("talk.mp4", "moof")
			}
			for _, s := range sides {
				go s.scribble()
				s.awaitFile("isc/boards/[0-9]*.iscboard", `"line"`)
			}
			ada.check(ada.Type("/send " + big))
			bob.eventually("the download", func() bool { // a busy machine may not look before it is over
				return bob.find("got/.isc-partial-*/format", "") != "" || bob.find("got/big", "") != ""
			})
			time.Sleep(delay)
			ada.check(sides[victim].cmd.Process.Kill())

			survivor := sides[1-victim]
			survivor.await("link lost")
			survivor.check(survivor.Type("/quit"))
			// Lines typed after the hang-up may be answered with errors.
			_, err := survivor.Until(t.Context(), func(e client.Event) bool { return e.Kind == "ended" || e.Kind == "error" })
			survivor.check(err)
			_ = survivor.cmd.Wait()
			ada.expectStoredFilesToOpen("Bob")
			bob.expectStoredFilesToOpen("Ada")

			got := filepath.Join(bob.dir, "got")
			if _, err := os.Stat(filepath.Join(got, "big")); err == nil {
				t.Log("the file had arrived before the kill")
			} else {
				sender := startSide(t, ada.dir, "send", big, "--listen", "127.0.0.1:0")
				startSide(t, bob.dir, "receive", sender.await("invite").Invite, "--downloads", got).await("file done")
			}
			if data, err := os.ReadFile(filepath.Join(got, "big")); err != nil || !bytes.Equal(data, content) {
				t.Errorf("the file differs: %v", err)
			}
		})
	}
}
