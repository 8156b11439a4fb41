package textfile

import (
	"strings"
	"testing"
)

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for _, saved := range []string{
		"aé\n", "\ufeffaé\r\n", "aé\r",
		"\xff\xfea\x00\xe9\x00\r\x00\n\x00", "\xfe\xff\x00a\x00\xe9\x00\n", "a\x00\xe9\x00\n\x00",
	} {
		if got, err := Read(strings.NewReader(saved), 100); err != nil || string(got) != "aé\n" {
			t.Errorf("%q read as %q, %v", saved, got, err)
		}
	}
	if _, err := Read(strings.NewReader("abc"), 2); err == nil {
		t.Error("read past the limit")
	}
}
