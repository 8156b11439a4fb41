//go:build unix

package terminal

import (
	"image"

	"golang.org/x/sys/unix"
)

// kernelCell returns the cell size that the terminal told the kernel, or zero.
func kernelCell(fd uintptr) image.Point {
	size, err := unix.IoctlGetWinsize(int(fd), unix.TIOCGWINSZ)
	// SSH clients that know no better send 640x480.
	if err != nil || size.Col == 0 || size.Row == 0 || size.Xpixel == 640 && size.Ypixel == 480 {
		return image.Point{}
	}
	return image.Pt(int(size.Xpixel/size.Col), int(size.Ypixel/size.Row))
}
