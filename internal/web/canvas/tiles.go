package canvas

import (
	"hash/maphash"
	"image"

	"isc/internal/media/pixels"
)

const (
	// maxSide, in pixels, bounds the page's copy of the image. It keeps a message
	// within the channel's limit, and the copy within what a phone's canvas holds.
	maxSide = 2560
	// tileSide, in pixels of the copy, is a multiple of a JPEG's blocks, so a patch leaves no seam.
	tileSide = 64
)

var tileSeed = maphash.MakeSeed()

// tiles remembers a picture by a hash of each tile. So a mark costs the encoding
// of only the area around it, and no old picture is kept for comparison.
type tiles struct {
	size   image.Point // This is the size of the picture itself.
	factor int         // The page's copy is this many times smaller.
	hashes []uint64
}

func divideUp(n, by int) int { return (n + by - 1) / by }

func (t *tiles) copySize() image.Point {
	return image.Pt(divideUp(t.size.X, t.factor), divideUp(t.size.Y, t.factor))
}

// follow remembers a picture, and returns the area of the copy in which it differs from the last.
func (t *tiles) follow(picture *image.RGBA) image.Rectangle {
	size := picture.Rect.Size()
	resized := size != t.size
	t.size, t.factor = size, divideUp(max(size.X, size.Y), maxSide)
	side := tileSide * t.factor
	columns, rows := divideUp(size.X, side), divideUp(size.Y, side)

	hashes := make([]uint64, columns*rows)
	for y := range size.Y {
		line := picture.Pix[y*picture.Stride:][:4*size.X]
		for column := range columns {
			const prime = 1099511628211 // Multiplying by it makes the order of the lines count.
			part := line[4*column*side : min(4*(column+1)*side, len(line))]
			hash := &hashes[y/side*columns+column]
			*hash = *hash*prime + maphash.Bytes(tileSeed, part)
		}
	}

	var changed image.Rectangle
	for i, hash := range hashes {
		if resized || hash != t.hashes[i] {
			corner := image.Pt(i%columns, i/columns).Mul(tileSide)
			changed = changed.Union(image.Rect(0, 0, tileSide, tileSide).Add(corner))
		}
	}
	t.hashes = hashes
	return changed.Intersect(image.Rectangle{Max: t.copySize()})
}

// shrink returns an area of the page's copy of a picture.
func shrink(picture *image.RGBA, factor int, area image.Rectangle) *image.RGBA {
	part := image.NewRGBA(area)
	pixels.Shrink(part, picture, area, factor)
	part.Rect = area.Sub(area.Min)
	return part
}
