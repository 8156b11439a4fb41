//go:build !unix

package terminal

import (
	"io"
	"os"
)

// Init does nothing: the monitor needs a Unix system.
func Init() {}

// Guard does nothing: the monitor needs a Unix system.
func Guard(io.Writer) (release func(), err error) { return func() {}, nil }

// CopyStderr copies nothing: that needs a Unix system.
func CopyStderr(io.Writer) (console io.Writer, stop func()) { return os.Stderr, func() {} }
