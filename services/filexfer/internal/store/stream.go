package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"isc/services/filexfer/internal/tree"
)

// Held returns how many bytes of the stream an earlier transfer left. They are
// to be read, or dropped by Reset, before the rest is written.
func (p *Partial) Held() (held int64) {
	for i, e := range p.tree {
		if e.Size == 0 {
			continue
		}
		info, err := p.root.Lstat(p.tree.Path(dataName, i))
		if err != nil || !info.Mode().IsRegular() || info.Size() > e.Size {
			break
		}
		held += info.Size()
		if info.Size() < e.Size {
			break
		}
	}
	return held
}

// Read reads the next bytes of the stream, which must be held.
func (p *Partial) Read(b []byte) (int, error) { return p.step(b, (*os.File).Read) }

// Write stores the next bytes of the stream.
func (p *Partial) Write(b []byte) (written int, err error) {
	for written < len(b) && err == nil {
		var n int
		n, err = p.step(b[written:], (*os.File).Write)
		written += n
	}
	return written, err
}

// step reads or writes as much of b as belongs to one file.
func (p *Partial) step(b []byte, move func(*os.File, []byte) (int, error)) (int, error) {
	if err := p.advance(); err != nil {
		return 0, err
	}
	n, err := move(p.file, b[:min(int64(len(b)), p.left)])
	p.left -= int64(n)
	return n, err
}

// advance finishes full files and creates entries until it is at a file that
// lacks bytes. It returns io.EOF if there is none.
func (p *Partial) advance() error {
	for ; p.index < len(p.tree); p.index++ {
		if p.file == nil {
			if err := p.create(); err != nil {
				return err
			}
		}
		if p.left > 0 {
			return nil
		}
		if f := p.file; f != nil {
			p.file = nil
			if err := f.Close(); err != nil {
				return err
			}
			p.stamp(p.index)
		}
	}
	return io.EOF
}

func (p *Partial) create() (err error) {
	e, path := p.tree[p.index], p.tree.Path(dataName, p.index)
	p.left = e.Size
	mode := fs.FileMode(0o777)
	switch e.Kind {
	case tree.Folder:
		if err := p.root.Mkdir(path, mode); !errors.Is(err, fs.ErrExist) {
			return err
		}
		return nil
	case tree.File:
		mode = 0o666
	}
	p.file, err = p.root.OpenFile(path, os.O_RDWR|os.O_CREATE, mode)
	if err != nil {
		return err
	}
	// Bytes beyond the file's size would escape the checksum.
	info, err := p.file.Stat()
	if err == nil && info.Size() > e.Size {
		err = p.file.Truncate(0)
	}
	return err
}

// stamp sets an entry's time, where the file system allows it.
func (p *Partial) stamp(i int) {
	_ = p.root.Chtimes(p.tree.Path(dataName, i), time.Time{}, p.tree[i].Modified)
}

func (p *Partial) closeFile() {
	if p.file != nil {
		p.file.Close()
		p.file = nil
	}
}
