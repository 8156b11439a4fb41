package jitter

import "time"

// capacity is the most blocks a queue spans. On overload the oldest go.
const capacity = 256

// slot holds a block. It keeps its number once played, to expose duplicates.
type slot struct {
	used      bool
	repaired  bool // The original has not come.
	sequence  int64
	start     time.Duration // the timestamp, unwrapped
	timestamp uint32
	duration  time.Duration
	payload   []byte
}

// queue orders blocks by unwrapped sequence number. Those from head up to tail
// have yet to be played; some may be missing, but never the last.
type queue struct {
	slots      [capacity]slot
	head, tail int64
}

// unwrap gives the full sequence number nearest to the newest.
func (q *queue) unwrap(sequence uint16) int64 {
	return q.tail + int64(int16(sequence-uint16(q.tail)))
}

// at returns the block with the given number, or nil if it has not come.
func (q *queue) at(sequence int64) *slot {
	if s := &q.slots[sequence&(capacity-1)]; s.used && s.sequence == sequence {
		return s
	}
	return nil
}

// first returns the oldest waiting block, or nil.
func (q *queue) first() *slot {
	for n := q.head; n < q.tail; n++ {
		if s := q.at(n); s != nil {
			return s
		}
	}
	return nil
}

// put copies in a block that is less than capacity behind the newest.
func (q *queue) put(sequence int64, start time.Duration, b Block) {
	s := &q.slots[sequence&(capacity-1)]
	*s = slot{true, false, sequence, start, b.Timestamp, b.Duration, append(s.payload[:0], b.Payload...)}
	q.tail = max(q.tail, sequence+1)
	q.head = max(q.head, q.tail-capacity)
}

// waiting is the playing time from head to tail, taking each missing block to
// last as long as the one after it.
func (q *queue) waiting() time.Duration {
	var total, length time.Duration
	for n := q.tail - 1; n >= q.head; n-- {
		if s := q.at(n); s != nil {
			length = s.duration
		}
		total += length
	}
	return total
}

// restart forgets every block and expects the given number next.
func (q *queue) restart(sequence int64) {
	for i := range q.slots {
		q.slots[i].used = false
	}
	q.head, q.tail = sequence, sequence
}
