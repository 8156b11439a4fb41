//go:build !unix

package terminal

import "image"

func kernelCell(uintptr) image.Point { return image.Point{} }
