//go:build unix

package ui

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/call"
	"isc/services/filexfer"
)

// home makes a working and home folder with a few files.
func home(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range []string{"it's here.txt", "my photos/é1.png", "my photos/è2.png", ".hidden"} {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, nil, 0o600) != nil {
			t.Fatal("cannot make", path)
		}
	}
	t.Chdir(dir)
	t.Setenv("HOME", dir)
	return dir
}

func TestPathsAreCompleted(t *testing.T) {
	home(t)
	for typed, want := range map[string]string{
		``: ``, `none`: `none`, `.h`: `.hidden `, `~/m`: `"~/my photos/"`, `"my ph`: `"my photos/"`,
		`"my photos/"`: `"my photos/"`, `"my photos/"é`: `"my photos/é1.png" `, `a it`: `a "it's here.txt" `,
	} {
		if got, _ := completePath(sendCommand + typed); got != sendCommand+want {
			t.Errorf("%s became %s, want %s", typed, got, want)
		}
	}
}

func TestEachFormOfADropIsRead(t *testing.T) {
	dir := home(t)
	for _, form := range []string{`%s/it's here.txt`, `"%s/it's here.txt"`, `'%s/it'\''s here.txt' `, `%s/it\'s\ here.txt `, "file://%s/it's%%20here.txt\r\n"} {
		if got := droppedPaths(fmt.Sprintf(form, dir)); !slices.Equal(got, []string{dir + "/it's here.txt"}) {
			t.Errorf("%s is read as %q", form, got)
		}
	}
	for _, text := range []string{"", ".hidden", "/mute", dir + " is full"} {
		if got := droppedPaths(text); got != nil {
			t.Errorf("%q is taken for %q", text, got)
		}
	}
}

func TestFilesAreAnsweredPickedAndDropped(t *testing.T) {
	dir, c := home(t), callFor(t)
	c.status.Files = []call.File{
		{Transfer: filexfer.Transfer{ID: 1, Name: "film", State: filexfer.Moving, Bytes: 42, Size: 100, Rate: 5.6e6, Left: 67 * time.Second}},
		{Transfer: filexfer.Transfer{ID: 2, Name: "a\x1b[2Jb", Incoming: true, Files: 3, Size: 2500}},
	}
	s := start(t, c, 80, 24)
	s.see("42%  5.6 MB/s  1:07 left", "3 files, 2.5 kB", "Accept   Decline")
	s.send("\x1by\x1bx\x1b[<0;64;5M\x1b[<0;64;5m\x1bo")
	s.see("my photos/", "it's here.txt")
	s.send("PHO\r2\r\x1b[200~" + dir + "/.hidden\x1b[201~\r")
	s.await("the lines", func() bool {
		return c.got("/accept 2", "/cancel 1", "/decline 2", `/send "`+dir+`/my photos/è2.png"`, "/send "+dir+"/.hidden ")
	})
	s.resize(40, 12)
	s.await("the small screen", func() bool { return strings.Contains(s.emulator.String(), "Control +") })
}
