package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/charmbracelet/x/term"

	"isc/call"
	"isc/internal/errno"
	"isc/internal/fifo"
	"isc/internal/terminal"
)

// standardStream is the path that stands for standard input or output.
const standardStream = "-"

// interruptGrace is how long the end of a pipe is held back. Ctrl+C ends the program
// that feeds the pipe too, and that must not pass for the end of the data.
const interruptGrace = 100 * time.Millisecond

// A sendList is the arguments of isc send, sorted into files and pipes.
type sendList struct {
	call.Transfer
	stdin *pipeInput // It is nil unless standard input is sent.
}

// newSendList starts to open the pipes among paths. If name is not empty, it is for the only one.
func newSendList(ctx context.Context, paths []string, name string) (list sendList, err error) {
	for _, path := range paths {
		switch {
		case isStdin(path) && list.stdin != nil:
			return list, errors.New("standard input can be sent only once; give - once")
		case isStdin(path) && term.IsTerminal(os.Stdin.Fd()):
			return list, errors.New("nothing is piped in; write it like tar c DIR | isc send -, or ./- for a file of that name")
		case isStdin(path):
			list.stdin = openPipe(ctx, func() (*os.File, error) { return os.Stdin, nil })
			list.Streams = append(list.Streams, call.Stream{Name: cmp.Or(name, "stdin"), From: list.stdin})
		case fifo.Is(path):
			input := openPipe(ctx, func() (*os.File, error) { return os.Open(path) })
			list.Streams = append(list.Streams, call.Stream{Name: cmp.Or(name, pipeName(path)), From: input})
		default:
			list.Send = append(list.Send, path)
		}
	}
	switch {
	case name != "" && len(list.Streams) != 1:
		return list, errors.New("--as names exactly one pipe; to rename a file, write isc send - --as NAME < FILE")
	case name == "." || name == ".." || strings.ContainsAny(name, `/\`):
		return list, fmt.Errorf("--as takes a file's name without a folder, not %q", name)
	}
	return list, nil
}

func isStdin(path string) bool {
	return path == standardStream || path == "/dev/stdin" || path == "/dev/fd/0"
}

// pipeName keeps the name of a named pipe. What a shell makes of <(command) has only a number.
func pipeName(path string) string {
	if strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/") {
		return "pipe"
	}
	return filepath.Base(path)
}

// keys returns where the user types: standard input, or the terminal if that carries the data.
func (l sendList) keys() io.Reader {
	if l.stdin == nil {
		return os.Stdin
	}
	tty, err := os.Open(terminal.Keyboard)
	if err != nil {
		return strings.NewReader("")
	}
	surviveBackground()
	// Until its first byte, the program that feeds the pipe may be asking for a password there.
	return io.MultiReader(gate(l.stdin.started), tty)
}

// A gate is an empty reader that ends when the channel is closed.
type gate <-chan struct{}

func (g gate) Read([]byte) (int, error) {
	<-g
	return 0, io.EOF
}

// A pipeInput reads a pipe that is opened in the background, since that waits for a writer.
type pipeInput struct {
	interrupted <-chan struct{}
	started     chan struct{} // It is closed at the first byte, or when there will be none.
	data        *bufio.Reader
	err         error
}

func openPipe(ctx context.Context, open func() (*os.File, error)) *pipeInput {
	p := &pipeInput{interrupted: ctx.Done(), started: make(chan struct{})}
	go func() {
		defer close(p.started)
		file, err := open()
		if err == nil {
			p.data = bufio.NewReader(file)
			_, err = p.data.Peek(1)
		}
		p.err = err
	}()
	return p
}

func (p *pipeInput) Read(b []byte) (n int, err error) {
	<-p.started
	if p.err == nil {
		n, p.err = p.data.Read(b)
	}
	if errors.Is(p.err, io.EOF) {
		select {
		case <-p.interrupted:
			p.err = errors.New("the sender was interrupted before the end")
		case <-time.After(interruptGrace):
		}
	}
	return n, p.err
}

// reserveStdout returns standard output, and sends whatever else would be printed there to standard error.
func reserveStdout() (io.Writer, error) {
	if term.IsTerminal(os.Stdout.Fd()) {
		return nil, usageError{errors.New("--downloads - would write the file to the terminal; add > FILE or | COMMAND")}
	}
	// The signal would end the program before it could tell the sender.
	signal.Ignore(syscall.SIGPIPE)
	data := os.Stdout
	os.Stdout = os.Stderr
	return pipeOutput{data}, nil
}

// A pipeOutput puts the failure of a pipe into plain words.
type pipeOutput struct{ file *os.File }

func (p pipeOutput) Write(b []byte) (int, error) {
	n, err := p.file.Write(b)
	if errors.Is(err, errno.BrokenPipe) {
		err = errors.New("the program that reads it stopped before the end")
	}
	return n, err
}
