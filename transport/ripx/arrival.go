package ripx

import (
	"slices"
	"sync"
)

// An Arrival is an accepted batch. It is valid until it is released.
type Arrival struct {
	Packets [][]byte // nil where one is missing
	Tag     uint8

	data   []byte  // the packets, in order of arrival
	places []place // where each lies in data
	parity []shard

	inherited int // bytes of buffers that came from the pool
}

type shard struct {
	seq int
	place
}

type place struct {
	start, end int32
	filled     bool
}

var arrivals = sync.Pool{New: func() any { return &Arrival{data: []byte{}} }}

// newArrival takes over at most so many bytes of used buffers.
func newArrival(total, allowance int) *Arrival {
	a := arrivals.Get().(*Arrival)
	a.inherited = cap(a.data) + cap(a.places)*packetCost
	if a.inherited > allowance {
		a = &Arrival{data: []byte{}}
	}
	a.data, a.parity = a.data[:0], a.parity[:0]
	a.places = slices.Grow(a.places[:0], total)[:total]
	clear(a.places)
	return a
}

func (a *Arrival) cost() int { return batchCost + len(a.data) + len(a.places)*packetCost }

// add stores a packet or parity, and reports whether it was a packet that was missing.
func (a *Arrival) add(seq int, packet []byte) bool {
	switch {
	case seq < len(a.places) && !a.places[seq].filled:
		a.places[seq] = a.store(packet)
		return true
	case seq >= len(a.places) && seq < maxShards && !slices.ContainsFunc(a.parity, func(s shard) bool { return s.seq == seq }):
		a.parity = append(a.parity, shard{seq, a.store(packet)})
	}
	return false
}

func (a *Arrival) store(packet []byte) place {
	a.data = append(a.data, packet...)
	return place{int32(len(a.data) - len(packet)), int32(len(a.data)), true}
}

func (a *Arrival) bytes(p place) []byte {
	if !p.filled {
		return nil
	}
	return a.data[p.start:p.end:p.end]
}

// seal fills in Packets, which hold until data next grows.
func (a *Arrival) seal() {
	a.Packets = a.Packets[:0]
	for _, p := range a.places {
		a.Packets = append(a.Packets, a.bytes(p))
	}
}

// appendGaps adds the runs of missing packets to the body of a NAK.
func (a *Arrival) appendGaps(body []byte) []byte {
	for seq, ranges := 0, 0; seq < len(a.places) && ranges < maxRanges; seq++ {
		first := seq
		for seq < len(a.places) && !a.places[seq].filled {
			seq++
		}
		if seq > first {
			body = be.AppendUint16(be.AppendUint16(body, uint16(first)), uint16(seq-first))
			ranges++
		}
	}
	return body
}
