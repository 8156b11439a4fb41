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
}

type place struct {
	start, end int32
	filled     bool
}

var arrivals = sync.Pool{New: func() any { return &Arrival{data: []byte{}} }}

func newArrival(total int) *Arrival {
	a := arrivals.Get().(*Arrival)
	a.data = a.data[:0]
	a.places = slices.Grow(a.places[:0], total)[:total]
	clear(a.places)
	return a
}

func (a *Arrival) recycle() { arrivals.Put(a) }

func (a *Arrival) cost() int { return len(a.data) + len(a.places)*packetCost }

// add stores a packet and reports whether it was new.
func (a *Arrival) add(seq int, packet []byte) bool {
	if seq >= len(a.places) || a.places[seq].filled {
		return false
	}
	start := len(a.data)
	a.data = append(a.data, packet...)
	a.places[seq] = place{int32(start), int32(len(a.data)), true}
	return true
}

// seal fills in Packets, once data can no longer move.
func (a *Arrival) seal() {
	a.Packets = a.Packets[:0]
	for _, p := range a.places {
		var packet []byte
		if p.filled {
			packet = a.data[p.start:p.end:p.end]
		}
		a.Packets = append(a.Packets, packet)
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
