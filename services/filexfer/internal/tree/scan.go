package tree

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Top describes the file or folder at path, following a link, if it can be read.
func Top(path string) (Entry, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Entry{}, err
	}
	e, ok := entryOf(info)
	if !ok {
		return e, fmt.Errorf("%s is neither a regular file nor a folder", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return e, err
	}
	return e, f.Close()
}

func entryOf(info fs.FileInfo) (e Entry, ok bool) {
	e = Entry{Name: info.Name(), Modified: info.ModTime(), Kind: Folder}
	if info.Mode().IsRegular() {
		e.Kind, e.Size = File, info.Size()
		if info.Mode()&0o100 != 0 {
			e.Kind = Executable
		}
	}
	return e, info.IsDir() || info.Mode().IsRegular()
}

// Scan lists path in a repeatable order. Links, devices, pipes and sockets
// inside a folder are left out, and their paths within it passed to skip.
func Scan(ctx context.Context, path string, skip func(string)) (Tree, error) {
	top, err := Top(path)
	if err != nil {
		return nil, err
	}
	s := scanner{tree: Tree{top}, listing: entrySize + len(top.Name), top: path, skip: skip}
	if top.Kind == Folder {
		err = s.folder(ctx, 0, 1)
	}
	return s.tree, err
}

type scanner struct {
	tree    Tree
	listing int // bytes
	top     string
	skip    func(string)
}

func (s *scanner) folder(ctx context.Context, parent, depth int) error {
	children, err := readDir(s.tree.Path(s.top, parent), MaxEntries-len(s.tree))
	if err != nil {
		return err
	}
	for _, child := range children {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		info, err := child.Info()
		if err != nil {
			return err
		}
		e, ok := entryOf(info)
		if !ok {
			s.skip(filepath.Join(s.tree.Path("", parent), e.Name))
			continue
		}
		e.Parent = uint32(parent)
		s.tree, s.listing = append(s.tree, e), s.listing+entrySize+len(e.Name)
		switch {
		case depth > MaxDepth:
			err = errDepth
		case len(s.tree) > MaxEntries || s.listing > MaxListing:
			err = errEntries
		case e.Kind == Folder:
			err = s.folder(ctx, len(s.tree)-1, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readDir is os.ReadDir, but gives up as soon as there are more than limit entries.
func readDir(path string, limit int) ([]fs.DirEntry, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var all []fs.DirEntry
	for len(all) <= limit {
		some, err := f.ReadDir(1024)
		if errors.Is(err, io.EOF) {
			slices.SortFunc(all, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
			return all, nil
		}
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return nil, errEntries
}
