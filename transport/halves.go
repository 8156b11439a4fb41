package transport

import (
	"isc/transport/internal/mtu"
	"isc/transport/internal/secure"
	"isc/transport/internal/wire"
)

// halvesFeature says that a peer joins the halves of a datagram.
const halvesFeature = privatePrefix + "halves"

const (
	// maxHalf is the most that a datagram on a narrow path holds of another's frames, in bytes.
	maxHalf = mtu.Narrow - secure.Overhead - wire.HeaderSize
	// joinSlots bounds the halves that wait for their other half, and so the reordering that is survived.
	joinSlots = 128
)

// A splitter cuts the frames of a datagram in two, for a narrow path. It works below
// the lanes, so what is already queued or was cut by another participant crosses too.
type splitter struct {
	agreed bool   // The peer has halvesFeature.
	second []byte // It is empty unless the next datagram must carry it.
}

// split replaces frames with a frame that holds their first half, and keeps the second.
func (s *splitter) split(frames []byte) []byte {
	n := (len(frames) + 1) / 2
	s.second = append(s.second[:0], frames[n:]...)
	body := frames[wire.HeaderSize:][:n]
	copy(body, frames)
	return wire.Frame{Type: wire.Half, Body: body}.Append(frames[:0])
}

func (s *splitter) pending() bool { return len(s.second) > 0 }

// finish writes the frame with the second half into buf.
func (s *splitter) finish(buf []byte) []byte {
	frame := wire.Frame{Type: wire.Half, Seq: 1, Body: s.second}
	s.second = s.second[:0]
	return frame.Append(buf[:0])
}

// A joiner puts halves together, in whichever order they come. A pair is known by its
// consecutive counters. A half whose other half is lost is in time overwritten.
type joiner struct {
	slots []half // It is nil until a half comes.
	whole []byte
}

type half struct {
	counter uint64
	second  bool
	body    []byte
}

// join returns the frames that a half completes, which are valid until the next call, or nil.
func (j *joiner) join(counter uint64, frame wire.Frame) []byte {
	if frame.Seq > 1 || len(frame.Body) > maxHalf {
		return nil
	}
	if j.slots == nil {
		j.slots = make([]half, joinSlots)
	}
	first, second := counter-uint64(frame.Seq), frame.Seq == 1
	other := &j.slots[first%joinSlots]
	switch {
	case len(other.body) == 0 || other.counter != first || other.second == second:
		*other = half{first, second, append(other.body[:0], frame.Body...)}
		return nil
	case second:
		j.whole = append(append(j.whole[:0], other.body...), frame.Body...)
	default:
		j.whole = append(append(j.whole[:0], frame.Body...), other.body...)
	}
	other.body = other.body[:0]
	return j.whole
}
