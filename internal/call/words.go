package call

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

const (
	blanks = " \t\r\n"
	// escapable are the characters that terminals put a backslash before.
	escapable = " '\"()&[]{}<>!$#;,*?|=~^`"
)

// SplitWords splits at spaces, except inside quotes that start a word or after
// a backslash, which is how terminals write a dropped path. Other backslashes
// and quotes stand for themselves, as in C:\Users or O'Brien.
func SplitWords(line string) (words []string) {
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimLeft(line, blanks) {
		var word string
		word, line = cutWord(line)
		words = append(words, word)
	}
	return words
}

func cutWord(line string) (first, rest string) {
	var word strings.Builder
	quoted := line[0] == '"' || line[0] == '\'' // it may go on in further parts, as 'it'\''s' does
	for line != "" && strings.IndexByte(blanks, line[0]) < 0 {
		if quote := line[:1]; quoted && (quote == `"` || quote == `'`) {
			if part, after, closed := strings.Cut(line[1:], quote); closed {
				word.WriteString(part)
				line = after
				continue
			}
		}
		if len(line) > 1 && line[0] == '\\' && strings.IndexByte(escapable, line[1]) >= 0 {
			line = line[1:]
		}
		word.WriteByte(line[0])
		line = line[1:]
	}
	return word.String(), line
}

// Quote writes text so that SplitWords reads it as one word.
func Quote(text string) string {
	if text != "" && text == strings.TrimSpace(text) && !strings.ContainsAny(text, blanks+`'"\`) {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `"\""`) + `"`
}

// ExpandPath resolves a leading ~ and a file:// address.
func ExpandPath(path string) string {
	if strings.HasPrefix(path, "file://") {
		if address, err := url.Parse(path); err == nil {
			return filepath.FromSlash(address.Path)
		}
	}
	if rest, ok := strings.CutPrefix(path, "~"); ok && (rest == "" || os.IsPathSeparator(rest[0])) {
		if home, err := os.UserHomeDir(); err == nil {
			return home + rest
		}
	}
	return path
}

// CheckPath says why path cannot be sent, if it cannot.
func CheckPath(path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot send %q: it is neither a file nor a folder; copy it to a file first", path)
	}
	if err == nil {
		var file *os.File
		if file, err = os.Open(path); err == nil {
			return file.Close()
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot send %q: there is no such file or folder; check the name, and quote it if it has spaces", path)
	}
	return fmt.Errorf("cannot send %q: %w; check the path and its permissions", path, errors.Unwrap(err))
}
