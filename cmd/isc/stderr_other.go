//go:build !unix

package main

import (
	"io"
	"os"
)

// copyStderr copies nothing: that needs a Unix system.
func copyStderr(io.Writer) (console io.Writer, stop func()) { return os.Stderr, func() {} }
