package filexfer

import (
	"math/bits"
	"sync"
)

// The sizes of a batch, in bytes.
const (
	minChunk  = 16 << 10
	chunkBits = 19
	maxChunk  = 1 << chunkBits
)

// A buffer holds one batch, and the packets that it is cut into.
type buffer struct {
	data    []byte
	packets [][]byte
}

// pools holds buffers by the logarithm of their size.
var pools [chunkBits + 1]sync.Pool

// getBuffer returns a buffer of at least size bytes, which is at most maxChunk.
func getBuffer(size int) *buffer {
	class := bits.Len(uint(size - 1))
	if b, ok := pools[class].Get().(*buffer); ok {
		return b
	}
	return &buffer{data: make([]byte, 1<<class)}
}

func putBuffer(b *buffer) { pools[bits.Len(uint(len(b.data)-1))].Put(b) }
