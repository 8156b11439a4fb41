package filexfer

import (
	"context"
	"errors"
	"io"
	"net" //nolint:depguard // Only its pipe in memory is used, which is no socket.
	"os"
	"time"
)

// copyPipe returns a producer of what comes from the pipe at path.
func copyPipe(path string) producer {
	return func(ctx context.Context, w io.Writer) error {
		f, err := os.Open(path)
		if err != nil {
			return errors.Join(errors.New("cannot read the pipe"), errors.Unwrap(err))
		}
		defer f.Close()
		defer context.AfterFunc(ctx, func() { f.Close() })()
		_, err = io.Copy(w, f)
		return err
	}
}

// An openSource reads a stream of unknown length, which may pause for any time.
type openSource struct {
	pipe net.Conn // Unlike an io.Pipe, it has deadlines.
}

// newOpenSource returns a source and the end that feeds it. Both break when ctx ends.
func newOpenSource(ctx context.Context) (openSource, io.WriteCloser) {
	r, w := net.Pipe()
	context.AfterFunc(ctx, func() { r.Close() })
	return openSource{r}, w
}

// fill reads what comes within a tick, so that a pause holds up neither that nor repairs.
func (s openSource) fill(b []byte) (n int, ended bool, err error) {
	_ = s.pipe.SetReadDeadline(time.Now().Add(tickEvery)) // If the pipe is closed, the read says so.
	n, err = io.ReadFull(s.pipe, b)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return n, false, nil
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return n, true, nil
	}
	return n, false, err
}
