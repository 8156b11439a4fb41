package tree

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
)

// ErrChanged means that a file is no longer as it was listed.
var ErrChanged = errors.New("changed while it was being sent; send it again once nothing is writing to it")

// A Reader reads the stream of a scanned tree.
type Reader struct {
	tree  Tree
	top   string
	index int
	file  *os.File // This is the entry at index, once it is open.
	left  int64    // This many bytes of the file remain.
}

// NewReader returns a reader of the tree found at path.
func NewReader(t Tree, path string) *Reader { return &Reader{tree: t, top: path} }

// Read reads from one file, and then makes sure that the file has not changed.
func (r *Reader) Read(p []byte) (int, error) {
	if r.file == nil {
		if err := r.open(); err != nil {
			return 0, err
		}
	}
	n, err := io.ReadFull(r.file, p[:min(int64(len(p)), r.left)])
	if info, statErr := r.file.Stat(); statErr == nil && !r.tree[r.index].matches(info) {
		return 0, r.changed(r.index)
	}
	if err != nil {
		return 0, r.unreadable(err)
	}
	r.left -= int64(n)
	if r.left == 0 {
		r.Close()
		r.index++
	}
	return n, nil
}

func (r *Reader) open() (err error) {
	for r.index < len(r.tree) && r.tree[r.index].Size == 0 {
		r.index++
	}
	if r.index == len(r.tree) {
		return io.EOF
	}
	// O_NONBLOCK, lest a pipe that has taken the file's place block for ever.
	r.file, err = os.OpenFile(r.tree.Path(r.top, r.index), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	r.left = r.tree[r.index].Size
	if err != nil {
		return r.unreadable(err)
	}
	return nil
}

// unreadable leaves out the local path, because the peer is told too.
func (r *Reader) unreadable(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot read %s: %w", r.tree.Path(r.tree[0].Name, r.index), err)
}

// Verify makes sure that every file is still as it was listed.
func (r *Reader) Verify() error {
	for i, e := range r.tree {
		if e.Kind == Folder {
			continue
		}
		if info, err := os.Stat(r.tree.Path(r.top, i)); err != nil || !e.matches(info) {
			return r.changed(i)
		}
	}
	return nil
}

func (e Entry) matches(info fs.FileInfo) bool {
	return info.Size() == e.Size && info.ModTime().Equal(e.Modified)
}

func (r *Reader) changed(i int) error {
	return fmt.Errorf("%s %w", r.tree.Path(r.tree[0].Name, i), ErrChanged)
}

// Close closes the file being read.
func (r *Reader) Close() {
	if r.file != nil {
		r.file.Close()
		r.file = nil
	}
}
