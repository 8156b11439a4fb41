package atomicfile

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

func text(s string, outcome error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return errors.Join(err, outcome)
	}
}

func expectFiles(t *testing.T, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	names, _ := filepath.Glob("*")
	for _, name := range names {
		data, _ := os.ReadFile(name)
		got[name] = string(data)
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestWriteReplacesWhollyOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(Write("a", 0o600, text("old", nil)), Write("a", 0o640, text("new", nil))); err != nil {
		t.Fatal(err)
	}
	if err := Write("a", 0o600, text("half", io.ErrShortWrite)); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	expectFiles(t, map[string]string{"a": "new"})
	if info, err := os.Stat("a"); err != nil || info.Mode() != 0o640 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestWriteNewNumbersATakenName(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, want := range []string{"a.png", "a (2).png"} {
		if got, err := WriteNew("a.png", 0o600, text(want, nil)); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	if _, err := WriteNew("a.png", 0o600, text("half", io.ErrShortWrite)); err == nil {
		t.Error("a failure was not reported")
	}
	expectFiles(t, map[string]string{"a.png": "a.png", "a (2).png": "a (2).png"})
}
