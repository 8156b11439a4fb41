//go:build unix

package store

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// tryLock takes f until it is closed. A file system without locks always grants it.
//
// gofrs/flock does not serve here. It opens a path itself, which would bypass the
// os.Root that confines a download, and it hides the handle through which the
// locked file is read and written.
func tryLock(f *os.File) bool {
	return !errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
