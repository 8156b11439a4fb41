package main

import (
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/adrg/xdg"
	"github.com/alecthomas/kong"

	"isc/internal/terminal"
)

// A logbook decides where the log and standard error go. All that it puts in
// a file passes through a scrubber.
type logbook struct {
	passwords []string
	named     *scrubber // the file of --log, if there is one
	stopCopy  func()
}

// logs is global because standard error is.
var logs logbook

// open starts the log of a command, in path if that is not empty.
func (l *logbook) open(path string, command *kong.Context) (finish func(outcome error), err error) {
	var given []any
	for _, flag := range command.Flags() {
		if flag.Target.IsZero() {
			continue
		}
		value := fmt.Sprint(flag.Target.Interface())
		l.passwords = append(l.passwords, passwordsIn(flag.Name, value)...)
		given = append(given, slog.String(flag.Name, maskSetting(flag.Name, value)))
	}
	if path == "" {
		return func(error) {}, nil
	}
	file, err := openPrivate(path, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot write the log: %w; give --log a file in a folder that you may write to", err)
	}
	l.named = &scrubber{out: file, passwords: l.passwords}
	l.share()
	slog.Debug("started", "version", buildVersion(), "command", command.Command(), slog.Group("flag", given...))
	return func(outcome error) {
		slog.Debug("finished", "err", outcome)
		l.stopCopy()
		l.named.flush()
		file.Close()
	}, nil
}

func (l *logbook) detailed() slog.Handler {
	return slog.NewTextHandler(l.named, &slog.HandlerOptions{Level: slog.LevelDebug})
}

// share sends everything to the named file, and the usual to standard error too.
func (l *logbook) share() {
	var console io.Writer
	console, l.stopCopy = terminal.CopyStderr(l.named)
	slog.SetDefault(slog.New(slog.NewMultiHandler(l.detailed(), slog.NewTextHandler(console, nil))))
}

// forScreen returns where standard error goes while a screen is up. Having
// nowhere to log is no reason to refuse a call.
func (l *logbook) forScreen() (log io.Writer, done func()) {
	if l.named != nil {
		slog.SetDefault(slog.New(l.detailed()))
		l.stopCopy()
		return l.named, l.share
	}
	if path, err := xdg.StateFile("isc/last.log"); err == nil {
		if file, err := openPrivate(path, os.O_TRUNC); err == nil {
			last := &scrubber{out: file, passwords: l.passwords}
			return last, func() {
				last.flush()
				file.Close()
			}
		}
	}
	return io.Discard, func() {}
}

// openPrivate opens a file for appending, and keeps other users out of it.
func openPrivate(path string, flags int) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND|flags, 0o600)
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		_ = file.Chmod(0o600) // some file systems have no modes
	}
	return file, nil
}
