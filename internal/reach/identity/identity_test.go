package identity

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func keyOf(b byte) []byte { return bytes.Repeat([]byte{b}, keySize) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	must(t, err)
	return s
}

func sample(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	return dir
}

func meet(t *testing.T, s *Store, name string, key []byte, want Standing) {
	t.Helper()
	if got, err := s.Meet(name, key, noon); got != want || err != nil {
		t.Fatalf("%s with key %x is %q (%v), want %q", name, key[:1], got, err, want)
	}
}

func TestVersion1StaysReadable(t *testing.T) {
	s := open(t, sample(t))
	meet(t, s, "Ada", keyOf(2), Known)
	const want = "whale balloon wagon finger fossil pyramid celery meadow journal insect castle castle lion ladder parrot parrot oasis drum kangaroo bridge"
	if got := s.Words(keyOf(2)); got != want {
		t.Errorf("the safety words are now %q", got)
	}
}

func TestAChangedKeyWarnsUntilAccepted(t *testing.T) {
	s := open(t, t.TempDir())
	meet(t, s, "Ada", keyOf(2), New)
	meet(t, s, "ADA", keyOf(3), Changed)
	meet(t, s, "Ada", keyOf(3), Changed)
	meet(t, s, "Ada", s.Key().PublicKey().Bytes(), Known)
	_, err := s.Accept("ada", true)
	must(t, err)
	meet(t, s, "Ada", keyOf(2), Known)
	meet(t, s, "Ada", keyOf(3), Known)
	if _, err := s.Accept("Ada", false); err == nil {
		t.Error("accepted a key that was not waiting")
	}
	meet(t, s, "Ada", keyOf(4), Changed)
	_, err = s.Accept("Ada", false)
	must(t, err)
	meet(t, s, "Ada", keyOf(2), Changed)
	must(t, s.Forget("Ada"))
	meet(t, s, "Ada", keyOf(2), New)
}

func TestTheWordListIsTheReleasedOne(t *testing.T) {
	const released = "50b89aaa6e065789c39de1f088c742c84f226507d5827eb99aec01c0aa9efad0"
	if sum := fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(wordList, " ")))); sum != released {
		t.Error("the word list changed, so the safety words would not match those of an older isc")
	}
}

func TestBothEndsGetTheSameWords(t *testing.T) {
	if n := len(slices.Compact(slices.Sorted(slices.Values(wordList)))); n != 256 || len(wordList) != n {
		t.Fatalf("%d words, %d of them distinct", len(wordList), n)
	}
	a, b := open(t, t.TempDir()), open(t, t.TempDir())
	words := a.Words(b.Key().PublicKey().Bytes())
	if words != b.Words(a.Key().PublicKey().Bytes()) || words == a.Words(keyOf(2)) || len(strings.Fields(words)) != 20 {
		t.Errorf("words: %s", words)
	}
}

func TestASharedHomeHasOneKeyAndLosesNobody(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "identity")
	stores := make([]*Store, 8)
	var all sync.WaitGroup
	for i := range stores {
		all.Go(func() {
			var err error
			stores[i], err = Open(dir)
			if err == nil {
				_, err = stores[i].Meet(fmt.Sprint(i), keyOf(byte(i)), noon)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	s := open(t, dir)
	for i, other := range stores {
		meet(t, s, fmt.Sprint(i), keyOf(byte(i)), Known)
		if !s.Key().Equal(other.Key()) {
			t.Error("two keys were made")
		}
	}
	for _, name := range []string{".", keyName, contactsName} {
		info, err := os.Stat(s.path(name))
		must(t, err)
		if info.Mode()&0o077 != 0 && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %v", name, info.Mode())
		}
	}
}

func TestADamagedFileIsNamedAndKept(t *testing.T) {
	for _, name := range []string{keyName, contactsName} {
		for _, text := range []string{"", "{}", `{"version":1,"pri`, `{"version":2}`, `{"version":1,"private":"AA==","contacts":[{"name":"x"}]}`} {
			dir := sample(t)
			path := filepath.Join(dir, name)
			must(t, os.WriteFile(path, []byte(text), 0o600))
			_, err := Open(dir)
			if err == nil || !strings.Contains(err.Error(), path) || errors.Is(err, ErrUnwritable) {
				t.Errorf("%s holding %q: %v", name, text, err)
			}
			if after, _ := os.ReadFile(path); string(after) != text {
				t.Errorf("%s was replaced", name)
			}
		}
	}
}
