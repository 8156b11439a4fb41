// Package sixel encodes pictures as DEC sixel graphics at video rate.
//
// There is no dither: it would blur text, crawl in video and break up the runs
// that keep the output short.
package sixel

import (
	"encoding/binary"
	"image"
	"math/bits"
	"slices"
	"strconv"
)

const (
	maxRegisters = 256 // the terminal must have this many
	bandHeight   = 6
	blank        = '?' // the sixel with no pixel set
	shortestRun  = 4   // that a repeat count shortens
)

// Encoder encodes the frames of one video. It keeps its palette for as long as
// that fits, so each picture on a screen should have its own. The zero value is
// ready.
type Encoder struct {
	palette palette
	// A band is sorted into one row for each register. Both slices are all zero
	// between bands.
	sixels  []byte
	present []uint64 // a bit for each sixel that is not zero
	words   int      // of present in a row
}

// Append appends img as one device control string, or nothing if it is empty.
// Translucent pixels are shown over black.
func (e *Encoder) Append(out []byte, img *image.RGBA) []byte {
	if img.Rect.Empty() {
		return out
	}
	size := img.Rect.Size()
	e.palette.fit(img)
	e.words = (size.X + shortestRun + 63) / 64 // a run may look past the last pixel
	e.present, e.sixels = resized(e.present, maxRegisters*e.words), resized(e.sixels, maxRegisters*e.words*64)

	// The 1 leaves unset pixels alone, such as those that pad the last band.
	out = appendNumber(out, "\x1bP0;1;0q\"1;1;", size.X)
	out = appendNumber(out, ";", size.Y)
	for i, c := range e.palette.colors {
		out = appendNumber(appendNumber(out, "#", i), ";2;", percent(c[0]))
		out = appendNumber(appendNumber(out, ";", percent(c[1])), ";", percent(c[2]))
	}
	for top := 0; top < size.Y; top += bandHeight {
		for y := top; y < min(top+bandHeight, size.Y); y++ {
			e.sortRow(img.Pix[y*img.Stride:][:4*size.X], 1<<(y-top))
		}
		for register := range e.palette.colors {
			out = e.appendRow(out, register)
		}
		out[len(out)-1] = '-' // the next band, in place of a carriage return
	}
	return append(out[:len(out)-1], "\x1b\\"...)
}

// sortRow sets bit in the sixel of each pixel's register.
func (e *Encoder) sortRow(pix []byte, bit byte) {
	sixels, stride, known := e.sixels, e.words*64, e.palette.known
	for x := range len(pix) / 4 {
		bin := binOf(binary.LittleEndian.Uint32(pix[4*x : 4*x+4]))
		entry := known[bin]
		if entry == 0 {
			entry = e.palette.learn(bin)
		}
		at := uint(int(entry-1)*stride + x)
		sixels[at] |= bit
		e.present[at/64] |= 1 << (at % 64)
	}
}

// appendRow appends and clears what one register paints in the band.
func (e *Encoder) appendRow(out []byte, register int) []byte {
	present, row := e.present[register*e.words:][:e.words], e.sixels[register*e.words*64:][:e.words*64]
	next := 0 // the column under the terminal's cursor
	for i, word := range present {
		if word != 0 && next == 0 {
			out = appendNumber(out, "#", register)
		}
		for ; word != 0; word &= word - 1 {
			x := 64*i + bits.TrailingZeros64(word)
			if x < next {
				continue
			}
			if gap := x - next; gap < len(gaps) {
				out = binary.LittleEndian.AppendUint64(out, gaps[gap])[:len(out)+int(gaps[gap]>>56)]
			} else {
				out = appendRun(out, blank, gap)
			}
			sixel := row[x]
			next = x + 1
			if binary.LittleEndian.Uint32(row[x:x+shortestRun]) != uint32(sixel)*0x01010101 {
				out = append(out, blank+sixel)
				continue
			}
			for row[next] == sixel {
				next++
			}
			out = appendRun(out, blank+sixel, next-x)
		}
	}
	if next == 0 {
		return out
	}
	clear(present)
	clear(row[:next])
	return append(out, '$')
}

// gaps holds runs of blanks, each as a word with its length in the top byte.
var gaps = func() (table [1024]uint64) {
	for n := range table {
		var word [8]byte
		word[7] = byte(copy(word[:], appendRun(nil, blank, n)))
		table[n] = binary.LittleEndian.Uint64(word[:])
	}
	return table
}()

func appendRun(out []byte, char byte, n int) []byte {
	if n < shortestRun {
		return append(out, char, char, char)[:len(out)+n]
	}
	return append(appendNumber(out, "!", n), char)
}

func appendNumber(out []byte, prefix string, n int) []byte {
	return strconv.AppendInt(append(out, prefix...), int64(n), 10)
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
