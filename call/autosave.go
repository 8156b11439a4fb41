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

// autosave keeps a file in step with the board. While the board only grows, it appends.
type autosave struct {
	changed      signal
	path         string // empty until something has been drawn
	epoch, count int    // of what the file holds
	failing      bool
}

func (c *Call) keepBoardSaved() {
	for {
		select {
		case <-c.autosave.changed:
		case <-c.ctx.Done():
			return
		}
		began := time.Now()
		c.saveBoardChanges()
		// A large board that is rewritten often must not take over the processor.
		select {
		case <-time.After(max(9*time.Since(began), 20*time.Millisecond)):
		case <-c.ctx.Done():
		}
	}
}

func (c *Call) saveBoardChanges() {
	a := &c.autosave
	var current bool
	c.board.View(func(s whiteboard.Scene) {
		current = len(s.Shapes) == a.count && (s.Epoch == a.epoch || a.count == 0)
	})
	if current || c.options.Boards == "" {
		return
	}
	shapes, epoch := c.boardShapes()
	first := a.path == ""
	err := a.write(c.options.Boards, shapes, epoch)
	switch {
	case err == nil && first:
		c.notice("The board is saved as it changes, in %s.", a.path)
	case err != nil && !a.failing:
		c.warn(fmt.Errorf("the board is not being saved: %w; use /board save FILE to keep it", err))
	}
	if a.failing = err != nil; err == nil {
		a.epoch, a.count = epoch, len(shapes)
	}
}

func (a *autosave) write(folder string, shapes []sketch.Shape, epoch int) (err error) {
	whole := func(w io.Writer) error { return whiteboard.Write(w, shapes) }
	switch {
	case a.path == "":
		if err = os.MkdirAll(folder, 0o700); err == nil {
			a.path, err = atomicfile.WriteNew(filepath.Join(folder, time.Now().Format("2006-01-02-150405.iscboard")), 0o600, whole)
		}
		return err
	case epoch == a.epoch && !a.failing:
		if file, err := os.OpenFile(a.path, os.O_WRONLY|os.O_APPEND, 0); err == nil {
			return errors.Join(whiteboard.Append(file, shapes[a.count:]), file.Close())
		}
	}
	return atomicfile.Write(a.path, 0o600, whole)
}
