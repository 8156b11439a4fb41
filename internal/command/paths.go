package command

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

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

// pathOf reads a command's arguments as one path, whose spaces need no quotes.
func pathOf(args []string) string { return ExpandPath(strings.Join(args, " ")) }

// pathsOf reads them as several paths, unless together they name one whose spaces were not quoted.
func pathsOf(args []string) (paths []string) {
	if _, err := os.Stat(pathOf(args)); err == nil {
		return []string{pathOf(args)}
	}
	for _, arg := range args {
		paths = append(paths, ExpandPath(arg))
	}
	return paths
}
