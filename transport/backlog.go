package transport

import (
	"isc/internal/ring"
	"isc/transport/ripx"
)

// maxBacklogBatches bounds the batches whose size a backlog remembers.
const maxBacklogBatches = 64

// A backlog estimates the bytes of a lane's batches that have yet to be sent for the first time.
type backlog struct {
	sizes  ring.Queue[int] // of the latest batches
	unsent int
}

// add takes a batch that was queued behind so many others with packets to send.
func (b *backlog) add(batch ripx.Batch, waiting int) {
	size := 0
	for _, p := range batch.Packets {
		size += len(p)
	}
	b.unsent = b.bytes(waiting) + size
	if b.sizes.Len() == maxBacklogBatches {
		b.sizes.Pop()
	}
	b.sizes.Push(size)
}

func (b *backlog) sent(bytes int) { b.unsent = max(b.unsent-bytes, 0) }

// bytes returns the estimate. Batches that expire are never sent, so it is
// capped by the size of as many as are still waiting.
func (b *backlog) bytes(waiting int) int {
	if waiting > b.sizes.Len() {
		return b.unsent
	}
	most := 0
	for i := range waiting {
		most += *b.sizes.At(b.sizes.Len() - 1 - i)
	}
	return min(b.unsent, most)
}
