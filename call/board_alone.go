package call

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"isc/internal/atomicfile"
	"isc/internal/diagram"
	"isc/internal/diagram/formats"
)

// EditBoard returns a call that has only a whiteboard, which nobody can join. It opens no socket or
// device. The board starts as the file at path, or empty if there is none, and is saved as it changes.
// A file that isc could not write back whole is left as it is, and a numbered copy gets the changes.
func EditBoard(path string) (*Call, error) {
	on := Services{ServiceWhiteboard}
	c, err := newCall(Options{Services: on}, on.set())
	if err != nil {
		return nil, err
	}
	file, err := openBoardFile(c.board, path)
	if err != nil {
		return nil, c.abort(err)
	}
	c.boardFile = file
	c.running.Go(file.run)
	return c.begin(), nil
}

// A boardFile keeps the user's own file in step with the board.
type boardFile struct {
	board  *Board
	name   string // This is what the user opened, even once path is a copy.
	path   string
	format formats.Format
	// replaceable describes the file as it was last read or written. It is nil if it must not be replaced.
	replaceable fs.FileInfo
	saved       []diagram.Element
	failing     bool
}

func openBoardFile(b *Board, path string) (*boardFile, error) {
	f := &boardFile{board: b, name: filepath.Base(path), path: path}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		f.replaceable = info
		return f, f.startEmpty()
	}
	doc, err := b.open(path)
	if err != nil {
		return nil, err
	}
	// One undo too many would otherwise empty the file.
	b.Diagram().ForgetUndo()
	f.format, f.saved = doc.Format, slices.Concat(b.pages()...)
	if doc.Whole && info != nil && info.Mode()&0o200 != 0 {
		f.replaceable = info
	}
	return f, nil
}

// title is empty for a call that has no board file.
func (f *boardFile) title() string {
	if f == nil {
		return ""
	}
	return f.name
}

func (f *boardFile) startEmpty() (err error) {
	f.format, err = formats.ForName(f.path)
	if err != nil || !f.format.Opens() {
		return fmt.Errorf("there is no board %q, and a new one could not be opened again under that name; end it in .iscboard or .excalidraw", f.path)
	}
	if folder, err := os.Stat(filepath.Dir(f.path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot start %q: there is no such folder; make it first", f.path)
	}
	return nil
}

func (f *boardFile) run() {
	saveOnChange(f.board.session.ctx, f.board.fileChanged, 200*time.Millisecond, f.save)
}

// finish saves for the last time. If that fails, the call has failed, and the board goes to the temporary folder.
func (f *boardFile) finish(ended Ended) Ended {
	if f == nil {
		return ended
	}
	err := f.update()
	if err == nil {
		return ended
	}
	err = fmt.Errorf("the last changes to %q were not saved: %w", f.path, err)
	if path, failed := f.rescue(); failed == nil {
		err = fmt.Errorf("%w; the board is in %s, so move that somewhere safe", err, path)
	}
	return Ended{Reason: "the board was not saved", Err: err}
}

func (f *boardFile) rescue() (path string, err error) {
	path = filepath.Join(os.TempDir(), filepath.Base(f.path))
	files, _, err := f.format.Encode(path, f.board.pages())
	if err != nil {
		return "", err
	}
	return atomicfile.WriteNew(path, 0o600, files[0].Fill)
}

// save warns of the first failure in a row.
func (f *boardFile) save() {
	err := f.update()
	if err != nil && !f.failing {
		f.board.session.warn(fmt.Errorf("%q is not being saved: %w; use /board save FILE to keep the board", f.path, err))
	}
	f.failing = err != nil
}

// update writes the board if it has changed.
func (f *boardFile) update() error {
	pages := f.board.pages()
	elements := slices.Concat(pages...)
	if slices.EqualFunc(elements, f.saved, diagram.Element.Equal) {
		return nil
	}
	if err := f.write(pages); err != nil {
		return err
	}
	f.saved = elements
	return nil
}

func (f *boardFile) write(pages [][]diagram.Element) error {
	files, _, err := f.format.Encode(f.path, pages)
	if err != nil {
		return err
	}
	if target, ok := f.target(); ok {
		err = atomicfile.Write(target, f.replaceable.Mode().Perm(), files[0].Fill)
	} else {
		err = f.writeCopy(files[0])
	}
	if err != nil {
		return err
	}
	f.replaceable, err = os.Stat(f.path)
	return err
}

// target returns the file to replace, behind any symbolic link. There is none if another program has changed it.
func (f *boardFile) target() (path string, ok bool) {
	now, err := os.Stat(f.path)
	if err != nil || f.replaceable == nil || !now.ModTime().Equal(f.replaceable.ModTime()) || now.Size() != f.replaceable.Size() {
		return "", false
	}
	path, err = filepath.EvalSymlinks(f.path)
	return path, err == nil
}

// writeCopy writes the file under a name that is free, and uses that from then on.
func (f *boardFile) writeCopy(file formats.File) error {
	path, err := atomicfile.WriteNew(f.path, 0o666, file.Fill)
	if err != nil {
		return err
	}
	if path != f.path {
		f.board.session.notice("Changes go to %s, so that %s stays as it is.", path, f.path)
	}
	f.path = path
	f.board.session.events.add(Saved{path})
	return nil
}
