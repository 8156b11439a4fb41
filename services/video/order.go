package video

import (
	"slices"
	"time"
)

const (
	maxWaiting      = 64      // frames held behind a gap; one more drops the first to arrive
	maxWaitingBytes = 4 << 20 // Their size in bytes is bounded in the same way.
	window          = 2048    // packets: a frame further back than this is a jump ahead
)

// An order releases one sender's frames so that each follows its reference,
// and knows when only a key frame can help.
type order struct {
	ssrc     uint32
	started  bool      // It is true once next is known.
	synced   bool      // The decoder holds the reference of the frame at next.
	next     uint16    // sequence number that the next frame starts with
	waiting  []frame   // in order of arrival
	gapSince time.Time // when frames began to wait for the one at next
	asked    time.Time // when a key frame was last requested
	// kept says which frame each of the decoder's long-term slots holds.
	kept [slots + 1]keptFrame
}

type keptFrame struct {
	first uint16
	valid bool
}

func (o *order) late(f frame) bool {
	return o.started && o.next-f.first-1 < window
}

// push adds a frame that arrived at now.
func (o *order) push(f frame, now time.Time) {
	if f.ssrc != o.ssrc {
		*o = order{ssrc: f.ssrc, asked: o.asked}
	}
	if o.late(f) {
		return
	}
	if f.key { // Nothing before it matters any more.
		o.next, o.started, o.synced = f.first, true, true
	}
	if len(o.waiting) == 0 {
		o.gapSince = now
	}
	o.waiting = append(o.waiting, f)
	for len(o.waiting) > maxWaiting || o.waitingBytes() > maxWaitingBytes {
		o.waiting = slices.Delete(o.waiting, 0, 1)
	}
}

func (o *order) waitingBytes() (total int) {
	for _, f := range o.waiting {
		total += cap(f.stream)
	}
	return total
}

// decodable reports whether the decoder holds what a frame refers to.
func (o *order) decodable(f frame) bool {
	if f.refer != noSlot {
		return o.kept[f.refer] == keptFrame{f.reference, true}
	}
	return o.synced && f.first == o.next
}

// pop returns the next frame to decode, if it has arrived. One that refers to
// a long-term slot need not wait for those before it.
func (o *order) pop(now time.Time) (frame, bool) {
	i := slices.IndexFunc(o.waiting, func(f frame) bool { return f.first == o.next && o.decodable(f) })
	if i < 0 {
		i = slices.IndexFunc(o.waiting, o.decodable)
	}
	if i < 0 {
		return frame{}, false
	}
	f := o.waiting[i]
	o.next, o.gapSince, o.synced = f.next, now, f.stream != nil
	for slot := noSlot + 1; slot <= slots; slot++ {
		if f.key || slot == f.keep {
			o.kept[slot] = keptFrame{f.first, true}
		}
	}
	// What is not just ahead must go, or its number would come round again.
	o.waiting = slices.DeleteFunc(o.waiting, func(w frame) bool { return w.first == f.first || w.first-o.next >= window })
	return f, o.synced
}

// fail records that the frame last popped could not be decoded, which may have damaged any slot.
func (o *order) fail() {
	o.synced = false
	clear(o.kept[:])
}

// ask reports whether to request a key frame now. A request is repeated until
// one comes, leaving time for it to do so.
func (o *order) ask(now time.Time, rtt time.Duration) bool {
	stuck := len(o.waiting) > 0 && now.Sub(o.gapSince) > repairTime(rtt)
	if o.synced && !stuck || now.Sub(o.asked) < rtt+keySpacing {
		return false
	}
	o.asked = now
	return true
}
