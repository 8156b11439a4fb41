// Package fifo finds and opens named pipes.
package fifo

import (
	"context"
	"os"
)

// Is reports whether path leads to a pipe, as /dev/stdin or a shell's <(command) may.
func Is(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// Open opens a named pipe with flag, os.O_RDONLY or os.O_WRONLY. It waits
// until the other end is opened too, or ctx ends.
func Open(ctx context.Context, path string, flag int) (*os.File, error) {
	var (
		file *os.File
		err  error
	)
	opened := make(chan struct{})
	go func() {
		defer close(opened)
		file, err = os.OpenFile(path, flag, 0)
	}()
	select {
	case <-opened:
		return file, err
	case <-ctx.Done():
	}
	// An open cannot be interrupted, but being the other end releases it.
	if other, failed := os.OpenFile(path, os.O_RDWR, 0); failed == nil {
		<-opened
		other.Close()
		file.Close()
	}
	return nil, ctx.Err()
}
