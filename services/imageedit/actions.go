package imageedit

import (
	"fmt"
	"image"
	"slices"

	"isc/internal/oplog"
	"isc/sketch"
)

// recipe returns a copy of the document as it stands.
func (s *Service) recipe() recipe {
	s.documentMu.Lock()
	defer s.documentMu.Unlock()
	s.replica.View(s.document.follow)
	r := s.document.recipe
	r.marks = slices.Clone(r.marks) // Edits need no copy, since they are only appended to.
	return r
}

// header starts an operation on the current image.
func (r recipe) header(kind byte) []byte { return r.opened.Append([]byte{kind}) }

// Apply makes an edit. It returns at once, and the scene follows.
func (s *Service) Apply(e Edit) error {
	r := s.recipe()
	if r.empty() {
		return ErrNoImage
	}
	if len(r.edits) >= maxEdits {
		return fmt.Errorf("the image has had %d edits, which is the limit; save it and open the copy", maxEdits)
	}
	e, err := e.fit(r.size, r.original.size)
	if err != nil {
		return err
	}
	return s.replica.Do(e.append(r.header(opEdit)))
}

// Add draws an annotation.
func (s *Service) Add(shape sketch.Shape) error {
	r := s.recipe()
	if r.empty() {
		return ErrNoImage
	}
	if len(r.marks) >= maxMarks {
		return fmt.Errorf("the image has %d annotations, which is the limit; save it and open the copy", maxMarks)
	}
	if r.points+len(shape.Points) > maxPoints {
		return fmt.Errorf("the annotations may have %d points in all; save the image and open the copy", maxPoints)
	}
	op, err := shape.AppendBinary(r.header(opAdd))
	if err != nil {
		return err
	}
	return s.replica.Do(op)
}

// Erase removes the topmost annotation within radius of a point, if there is one.
func (s *Service) Erase(at image.Point, radius int) error { return s.alter(opErase, at, radius, nil) }

// Move shifts the topmost annotation within radius of a point, if there is one.
func (s *Service) Move(at image.Point, radius int, by image.Point) error {
	return s.alter(opMove, at, radius, oplog.AppendPoint(nil, by))
}

func (s *Service) alter(kind byte, at image.Point, radius int, rest []byte) error {
	r := s.recipe()
	for _, m := range slices.Backward(r.marks) {
		if m.Hit(at, radius) {
			return s.replica.Do(append(m.id.Append(r.header(kind)), rest...))
		}
	}
	return nil
}
