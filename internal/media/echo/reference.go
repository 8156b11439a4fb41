package echo

import "sync"

// These lengths are in blocks.
const (
	queueSize     = 32
	maxLateBlocks = 8  // A speaker that is later than this has stopped.
	surplusSpan   = 50 // A backlog that lasts this long is not just a burst.
)

// reference carries played blocks over to the microphone's clock. It holds as
// few as the speaker's bursts allow, for a block still queued when its echo
// arrives cannot be cancelled. When full it drops the oldest.
type reference struct {
	mu          sync.Mutex // It is held only to copy.
	blocks      [queueSize][Block]int16
	head, count int
	starved     int // This many microphone blocks in a row found the queue empty.
	age, least  int // These are the current span's length and lowest count.
}

func (r *reference) put(block []int16) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.count == queueSize {
		r.head, r.count = (r.head+1)%queueSize, r.count-1
	}
	slot := r.blocks[(r.head+r.count)%queueSize][:]
	clear(slot[copy(slot, block):])
	r.count++
}

// due says how many blocks to take for this microphone block: usually one, none
// if the speaker is late, and more to clear a standing backlog.
func (r *reference) due() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.count == 0 {
		r.least = 0
		if r.starved == maxLateBlocks {
			return 1
		}
		r.starved++
		return 0
	}
	r.starved = 0
	r.least = min(r.least, r.count)
	r.age++
	if r.age < surplusSpan {
		return 1
	}
	n := max(1, r.least)
	r.age, r.least = 0, queueSize
	return n
}

// take moves the oldest block, if there is one, to out.
func (r *reference) take(out *[Block]float32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.count > 0 {
		toFloat(out[:], r.blocks[r.head][:])
		r.head, r.count = (r.head+1)%queueSize, r.count-1
	}
}
