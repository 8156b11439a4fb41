package call

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"isc/internal/atomicfile"
)

// checkReadable refuses a pipe or a device, whose opening may never return.
func checkReadable(verb, path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot %s %q: it is neither a file nor a folder; copy it to a file first", verb, path)
	}
	if err == nil {
		var file *os.File
		file, err = os.Open(path)
		if err == nil {
			return file.Close()
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot %s %q: there is no such file or folder; check the name, and quote it if it has spaces", verb, path)
	}
	return fmt.Errorf("cannot %s %q: %w; check the path and its permissions", verb, path, errors.Unwrap(err))
}

// save writes a file that the user asked for. A name that is taken gets a
// number, since asking for another could lose the moment.
func (s *session) save(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	saved, err := atomicfile.WriteNew(path, perm, fill)
	if err != nil {
		return fmt.Errorf("cannot save %q: %w; check that the folder exists, may be written and has room", path, cmp.Or(errors.Unwrap(err), err))
	}
	s.events.add(Saved{saved})
	return nil
}
