package whiteboard

import (
	"encoding/binary"
	"image"
	"slices"

	"isc/internal/oplog"
	"isc/sketch"
	"isc/transport"
)

// A Hand is a participant's pointer, and what they are in the middle of drawing.
type Hand struct {
	Who   transport.Participant
	At    image.Point
	Draft sketch.Shape // the zero Shape if there is none
}

// Hands travel as notes, outside the log, so that a stroke is one operation
// however slowly it was drawn. Other kinds of note are ignored.
const (
	notePoint = 1 // a point
	noteDraft = 2 // how many of the draft's points stay, then a shape with the rest; or nothing
)

// Point shows the others where this participant's pointer is.
func (s *Service) Point(at image.Point) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if at != s.hand.At {
		s.hand.At = at
		s.replica.Note(transport.Everyone, oplog.AppendPoint([]byte{notePoint}, at))
	}
}

// Preview shows the others a shape that is still being drawn. One that is not valid withdraws it.
func (s *Service) Preview(draft sketch.Shape) {
	s.mu.Lock()
	defer s.mu.Unlock()
	told, kept := s.hand.Draft.Points, 0
	if draft.Kind == sketch.Pen && len(told) < len(draft.Points) && slices.Equal(told, draft.Points[:len(told)]) {
		kept = len(told)
	}
	rest := draft
	rest.Points = draft.Points[kept:]
	note, err := rest.AppendBinary(binary.BigEndian.AppendUint16([]byte{noteDraft}, uint16(kept)))
	if err != nil {
		note, draft = note[:1], sketch.Shape{}
	}
	if err == nil || told != nil {
		s.replica.Note(transport.Everyone, note)
	}
	s.hand.Draft.Points = slices.Clone(draft.Points)
}

func (s *Service) receiveHand(from transport.Participant, note []byte) {
	defer s.changed()
	s.mu.Lock()
	defer s.mu.Unlock()
	h, i := Hand{Who: from}, slices.IndexFunc(s.hands, func(h Hand) bool { return h.Who == from })
	if i >= 0 {
		h = s.hands[i]
	}
	switch placed := h.apply(note[0], note[1:]); {
	case i >= 0:
		s.hands[i] = h
	case placed:
		s.hands = append(s.hands, h)
	}
}

// apply reports whether the note said where the hand is.
func (h *Hand) apply(kind byte, body []byte) (placed bool) {
	switch {
	case kind == notePoint && len(body) == oplog.PointSize:
		h.At = oplog.ReadPoint(body)
		return true
	case kind == noteDraft:
		h.Draft = extend(h.Draft, body)
		if len(h.Draft.Points) > 0 {
			h.At = h.Draft.Points[len(h.Draft.Points)-1]
			return true
		}
	}
	return false
}

// extend applies the body of a noteDraft. Someone who missed the start of a stroke sees none of it until it is done.
func extend(draft sketch.Shape, body []byte) (next sketch.Shape) {
	if len(body) < 2 || next.UnmarshalBinary(body[2:]) != nil {
		return sketch.Shape{}
	}
	kept := int(binary.BigEndian.Uint16(body))
	if kept > len(draft.Points) {
		return sketch.Shape{}
	}
	next.Points = slices.Concat(draft.Points[:kept], next.Points)
	if !next.Valid() {
		return sketch.Shape{}
	}
	return next
}

func (s *Service) dropHand(who transport.Participant) {
	defer s.changed()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.hands = slices.DeleteFunc(s.hands, func(h Hand) bool { return h.Who == who })
}
