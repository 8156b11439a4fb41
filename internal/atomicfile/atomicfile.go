// Package atomicfile writes files so that nobody ever reads half of one.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxNumber bounds the search for a free name.
const maxNumber = 9999

// Write creates or replaces path with what fill writes, giving it exactly mode.
// If anything fails, what was at path is untouched.
func Write(path string, mode fs.FileMode, fill func(io.Writer) error) error {
	temp, err := os.CreateTemp(filepath.Dir(path), ".isc-*")
	if err != nil {
		return err
	}
	_ = temp.Chmod(mode) // FAT has no modes; the file then stays as private as it can be
	out := bufio.NewWriter(temp)
	if err = cmp.Or(fill(out), out.Flush(), temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		os.Remove(temp.Name())
	}
	return err
}

// WriteNew is Write that replaces nothing: if "a.png" is taken it uses
// "a (2).png", and so on. The name is held by an empty file meanwhile, and the
// umask applies to mode. It returns the path used.
func WriteNew(path string, mode fs.FileMode, fill func(io.Writer) error) (string, error) {
	holder, err := Reserve(path, mode)
	if err != nil {
		return "", err
	}
	info, err := holder.Stat()
	if err = cmp.Or(err, holder.Close()); err == nil {
		err = Write(holder.Name(), info.Mode(), fill)
	}
	if err != nil {
		os.Remove(holder.Name())
		return "", err
	}
	return holder.Name(), nil
}

// Reserve creates an empty file at path, or under a numbered name if that is taken.
func Reserve(path string, mode fs.FileMode) (*os.File, error) {
	ext := filepath.Ext(path)
	stem := strings.TrimSuffix(path, ext)
	for n := 2; ; n++ {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if !errors.Is(err, fs.ErrExist) || n > maxNumber {
			return file, err
		}
		path = fmt.Sprintf("%s (%d)%s", stem, n, ext)
	}
}
