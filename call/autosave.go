package call

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"isc/internal/atomicfile"
	"isc/services/whiteboard"
	"isc/sketch"
)

// An autosaver keeps a file in step with the board. While the board only grows, it appends.
type autosaver struct {
	board   *Board
	folder  string
	changed signal

	// path is empty until something has been drawn. epoch and count describe what the file holds.
	path         string
	epoch, count int
	failing      bool
}

func (a *autosaver) run() {
	for ctx := a.board.session.ctx; await(ctx, a.changed); {
		began := time.Now()
		a.save()
		// A large board that is rewritten often must not take over the processor.
		await(ctx, time.After(max(9*time.Since(began), 20*time.Millisecond)))
	}
}

func (a *autosaver) save() {
	var current bool
	a.board.View(func(s whiteboard.Scene) {
		current = len(s.Shapes) == a.count && (s.Epoch == a.epoch || a.count == 0)
	})
	if current || a.folder == "" {
		return
	}
	shapes, epoch := a.board.shapes()
	first := a.path == ""
	err := a.write(shapes, epoch)
	switch {
	case err == nil && first:
		a.board.session.notice("The board is saved as it changes, in %s.", a.path)
	case err != nil && !a.failing:
		a.board.session.warn(fmt.Errorf("the board is not being saved: %w; use /board save FILE to keep it", err))
	}
	a.failing = err != nil
	if err == nil {
		a.epoch, a.count = epoch, len(shapes)
	}
}

func (a *autosaver) write(shapes []sketch.Shape, epoch int) (err error) {
	whole := func(w io.Writer) error { return whiteboard.Write(w, shapes) }
	switch {
	case a.path == "":
		if err := os.MkdirAll(a.folder, 0o700); err != nil {
			return err
		}
		a.path, err = atomicfile.WriteNew(filepath.Join(a.folder, time.Now().Format("2006-01-02-150405.iscboard")), 0o600, whole)
		return err
	case epoch == a.epoch && !a.failing:
		if file, err := os.OpenFile(a.path, os.O_WRONLY|os.O_APPEND, 0); err == nil {
			return errors.Join(whiteboard.Append(file, shapes[a.count:]), file.Close())
		}
	}
	return atomicfile.Write(a.path, 0o600, whole)
}
