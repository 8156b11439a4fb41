//go:build linux

package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

func writeRandom(path string, size int64) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.CopyN(file, rand.Reader, size)
	return errors.Join(err, file.Close())
}

// compare requires each file of source to be the same in copied, and returns their total size.
func compare(source, copied string) (total int64, err error) {
	err = filepath.WalkDir(source, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		want, size, err := checksum(path)
		if err != nil {
			return err
		}
		total += size
		got, _, err := checksum(copied + strings.TrimPrefix(path, source))
		if err == nil && got != want {
			err = fmt.Errorf("the copy of %s differs", path)
		}
		return err
	})
	return total, err
}

func checksum(path string) (sum uint32, size int64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, 0, err
	}
	defer file.Close()
	hash := crc32.NewIEEE()
	size, err = io.Copy(hash, file)
	return hash.Sum32(), size, err
}
