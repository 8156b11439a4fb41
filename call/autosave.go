package call

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"isc/internal/atomicfile"
	"isc/internal/chans"
	"isc/internal/diagram"
	"isc/internal/diagram/boardfile"
)

// An autosaver keeps a file in step with the board. While the board only grows, it appends.
type autosaver struct {
	board   *Board
	folder  string
	changed chans.Signal

	path    string // It is empty until something has been drawn.
	failing bool

	// These describe what the file holds.
	version boardfile.Version
	epoch   int
	counts  [diagram.MaxPages]int // elements on each page
}

func (a *autosaver) run() {
	saveOnChange(a.board.session.ctx, a.changed, 20*time.Millisecond, a.save)
}

// saveOnChange saves after each change until ctx is done, with at least leastPause in between.
func saveOnChange(ctx context.Context, changed chans.Signal, leastPause time.Duration, save func()) {
	for await(ctx, changed) {
		began := time.Now()
		save()
		// A large board that is rewritten often must not take over the processor.
		await(ctx, time.After(max(9*time.Since(began), leastPause)))
	}
}

func (a *autosaver) save() {
	if a.folder == "" {
		return
	}
	var all, added []diagram.Element
	var epoch int
	var counts [diagram.MaxPages]int
	var current bool
	a.board.Diagram().View(func(s diagram.Scene) {
		for page, elements := range s.Pages {
			counts[page] = len(elements)
		}
		epoch = s.Epoch
		if current = counts == a.counts && (epoch == a.epoch || len(s.Pages) == 0); current {
			return
		}
		for page, elements := range s.Pages {
			all = append(all, elements...)
			if epoch == a.epoch {
				added = append(added, elements[a.counts[page]:]...)
			}
		}
	})
	if current {
		return
	}
	first := a.path == ""
	err := a.write(all, added)
	switch {
	case err == nil && first:
		a.board.session.notice("%s, in %s.", boardfile.AutosaveNotice, a.path)
	case err != nil && !a.failing:
		a.board.session.warn(fmt.Errorf("the board is not being saved: %w; use /board save FILE to keep it", err))
	}
	a.failing = err != nil
	if err == nil {
		a.epoch, a.counts = epoch, counts
	}
}

// write brings the file up to date. added is empty unless the board has only grown.
func (a *autosaver) write(all, added []diagram.Element) (err error) {
	whole := func(w io.Writer) error {
		a.version = boardfile.VersionFor(all)
		return boardfile.Write(w, all)
	}
	switch {
	case a.path == "":
		if err := os.MkdirAll(a.folder, 0o700); err != nil {
			return err
		}
		a.path, err = atomicfile.WriteNew(filepath.Join(a.folder, time.Now().Format("2006-01-02-150405.iscboard")), 0o600, whole)
		return err
	case len(added) > 0 && !a.failing && boardfile.VersionFor(added) <= a.version && !slices.ContainsFunc(added, isPicture):
		if file, err := os.OpenFile(a.path, os.O_WRONLY|os.O_APPEND, 0); err == nil {
			return errors.Join(boardfile.Append(file, a.version, added), file.Close())
		}
	}
	return atomicfile.Write(a.path, 0o600, whole)
}

// isPicture picks out what is never appended, since the file may hold its bitmap already.
func isPicture(e diagram.Element) bool { return e.Bitmap != nil }
