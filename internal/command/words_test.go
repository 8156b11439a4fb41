package command

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func FuzzSplitWords(f *testing.F) {
	f.Add(`/send "a b" c\ d C:\Users O'Brien`)
	f.Fuzz(func(t *testing.T, line string) {
		if words := SplitWords(line); len(strings.Join(words, "")) > len(line) {
			t.Errorf("%q grew into %q", line, words)
		}
	})
}

func TestSplitWords(t *testing.T) {
	got := SplitWords(`/send "a b" 'c d' e\ f C:\Users O'Brien "à`)
	if want := []string{"/send", "a b", "c d", "e f", `C:\Users`, "O'Brien", `"à`}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestQuotedWordsAreReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune("a\"'\\ \n$é\u00a0"))), 1, 3).Draw(t, "words")
		var line string
		for _, word := range words {
			line += Quote(word) + " "
		}
		if got := SplitWords(line); !slices.Equal(got, words) {
			t.Fatalf("%s is read as %q", line, got)
		}
	})
}
