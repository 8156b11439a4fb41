//go:build !unix

package terminal

import "io"

// Init does nothing: the monitor needs a Unix system.
func Init() {}

// Guard does nothing: the monitor needs a Unix system.
func Guard(io.Writer) (release func(), err error) { return func() {}, nil }
