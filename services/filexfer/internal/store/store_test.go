package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"isc/internal/safetext"
	"isc/services/filexfer/internal/tree"
)

// sample is the offer whose first 8 bytes are in testdata/v1.
var sample = tree.Tree{{Name: "notes", Kind: tree.Folder}, {Name: "a.txt", Size: 6}, {Name: "b.txt", Size: 6}}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestVersion1Resumes(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	p, err := Open(t.Context(), dir, sample)
	must(t, err)
	defer p.Close()
	held := make([]byte, p.Held())
	if _, err := io.ReadFull(p, held); err != nil || string(held) != "hello\nwo" {
		t.Fatalf("%s holds %q, %v", p.name, held, err)
	}
	_, err = p.Write([]byte("rld\n"))
	must(t, err)
	_, err = p.Commit()
	must(t, err)
	if got, err := os.ReadFile(filepath.Join(dir, "notes", "b.txt")); string(got) != "world\n" {
		t.Errorf("saved %q, %v", got, err)
	}
}

func TestAnotherVersionIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	folder := filepath.Join(dir, folderName(sample))
	must(t, os.WriteFile(filepath.Join(folder, formatName), []byte("isc partial 2\n"), 0o666))
	if _, err := Open(t.Context(), dir, sample); err == nil {
		t.Error("opened it")
	}
	_, err := os.Stat(filepath.Join(folder, dataName, "a.txt"))
	must(t, err)
}

func TestOneUserAtATime(t *testing.T) {
	dir := t.TempDir()
	p, err := Open(t.Context(), dir, sample)
	must(t, err)
	defer p.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := Open(ctx, dir, sample); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("second Open: %v", err)
	}
}

func TestWindowsNames(t *testing.T) {
	for name, want := range map[string]string{"a:b": "a_b", "CON": "_CON", "nul.txt": "_nul.txt", `..\x`: ".._x", "end.": "end_", "console": "console"} {
		if got := (rules{windows: true}).safe(name); got != want {
			t.Errorf("%q became %q, want %q", name, got, want)
		}
	}
}

func TestDotsAloneAreRenamed(t *testing.T) {
	for name, want := range map[string]string{"": "_", ".": "__", "..": "__", "...": "...", "_.": "_."} {
		if got := (rules{}).safe(name); got != want {
			t.Errorf("%q became %q, want %q", name, got, want)
		}
	}
}

// Long names that are cut to the same stem compete for the same numbers.
func TestNumberingTakesLinearWork(t *testing.T) {
	const pairs = 500
	offered := tree.Tree{{Kind: tree.Folder}}
	for i := range 2 * pairs {
		offered = append(offered, tree.Entry{Name: fmt.Sprintf("%0*d", maxName, i/2)})
	}
	// Each name that is tried allocates.
	if n := testing.AllocsPerRun(1, func() { rules{}.localize(offered) }); n > 100*pairs {
		t.Errorf("%v allocations", n)
	}
}

func TestLocalNamesAreSafeAndDistinct(t *testing.T) {
	name := rapid.OneOf(rapid.String(), rapid.StringMatching(`[aA./]{0,3}( \(1\))?`), rapid.StringMatching(`é{120,140}\.[ab]`))
	rapid.Check(t, func(t *rapid.T) {
		offered := tree.Tree{{Kind: tree.Folder}}
		for _, n := range rapid.SliceOf(name).Draw(t, "names") {
			offered = append(offered, tree.Entry{Name: n})
		}
		seen := map[string]bool{".": true}
		for _, e := range (rules{windows: rapid.Bool().Draw(t, "windows"), caseless: true}).localize(offered)[1:] {
			n := strings.ToLower(e.Name)
			if seen[n] || !filepath.IsLocal(n) || filepath.Base(n) != n || len(e.Name) > maxName || safetext.Line(n, maxName) != n {
				t.Fatalf("name %q", e.Name)
			}
			seen[n] = true
		}
	})
}
