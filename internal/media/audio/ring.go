package audio

import "sync/atomic"

// ringSize is in samples, a power of two: 341 ms.
const ringSize = 1 << 14

// ring passes samples from one goroutine to another without a lock. When it is
// full, new samples are dropped.
type ring struct {
	samples       [ringSize]int16
	read, written atomic.Uint32
}

func (r *ring) len() int { return int(r.written.Load() - r.read.Load()) }

func (r *ring) write(from []int16) {
	from = from[:min(len(from), ringSize-r.len())]
	n := copy(r.samples[r.written.Load()%ringSize:], from)
	copy(r.samples[:], from[n:])
	r.written.Add(uint32(len(from)))
}

// take fills as much of to as it can, and returns how much.
func (r *ring) take(to []int16) int {
	to = to[:min(len(to), r.len())]
	n := copy(to, r.samples[r.read.Load()%ringSize:])
	copy(to[n:], r.samples[:])
	r.read.Add(uint32(len(to)))
	return len(to)
}
