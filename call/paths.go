package call

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"isc/internal/atomicfile"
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

// CheckPath says why path cannot be sent, if it cannot.
func CheckPath(path string) error { return checkReadable("send", path) }

// checkReadable refuses a pipe or a device, whose opening may never return.
func checkReadable(verb, path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot %s %q: it is neither a file nor a folder; copy it to a file first", verb, path)
	}
	if err == nil {
		var file *os.File
		if file, err = os.Open(path); err == nil {
			return file.Close()
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot %s %q: there is no such file or folder; check the name, and quote it if it has spaces", verb, path)
	}
	return fmt.Errorf("cannot %s %q: %w; check the path and its permissions", verb, path, errors.Unwrap(err))
}

// pathOf reads a command's arguments as one path, whose spaces need no quotes.
func pathOf(args []string) string { return ExpandPath(strings.Join(args, " ")) }

// save writes a file that the user asked for. A name that is taken gets a
// number, since asking for another could lose the moment.
func (c *Call) save(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	saved, err := atomicfile.WriteNew(path, perm, fill)
	if err != nil {
		return fmt.Errorf("cannot save %q: %w; check that the folder exists, may be written and has room", path, cmp.Or(errors.Unwrap(err), err))
	}
	c.events.add(Saved{saved})
	return nil
}
