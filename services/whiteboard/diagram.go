package whiteboard

import "isc/internal/diagram"

// Diagram returns the board with its pages and richer elements, for isc's own front ends.
func (s *Service) Diagram() diagram.Board { return richBoard{s} }

type richBoard struct{ *Service }

func (b richBoard) View(see func(diagram.Scene)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	theirs := b.replica.Theirs()
	b.refresh()
	see(diagram.Scene{Pages: b.scene.pages, Epoch: b.scene.epoch, Theirs: theirs, Hands: b.hands.list(b.scene.gallery)})
}

func (b richBoard) ForgetUndo() { b.replica.ForgetUndo() }

func (b richBoard) Show(hand diagram.Hand) {
	b.show(func(own *diagram.Hand) { *own = hand })
}

func (b richBoard) Do(edits ...diagram.Edit) error {
	if len(edits) == 0 {
		return nil
	}
	ops := make([][]byte, len(edits))
	for i, edit := range edits {
		var valid bool
		if ops[i], valid = encodeEdit(edit); !valid {
			return errEdit
		}
	}
	files, err := b.admit(edits)
	if err != nil {
		return err
	}
	// A bitmap outlives the undo of the picture that brought it, since others may have copied that.
	if len(files) > 0 {
		if err := b.replica.Aside(files...); err != nil {
			return err
		}
	}
	return b.replica.Do(ops...)
}

// admit checks edits against the board, and returns the operations for the bitmaps that it lacks.
func (s *Service) admit(edits []diagram.Edit) (files [][]byte, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.replica.View(s.board.follow)
	after := forecast{board: s.board, changed: map[diagram.ID]footprint{}, points: s.board.points}
	var added []*diagram.Bitmap
	for _, edit := range edits {
		if err := after.apply(edit); err != nil {
			return nil, err
		}
		if add, ok := edit.(diagram.Add); ok && add.Element.Bitmap != nil {
			added = append(added, add.Element.Bitmap)
		}
	}
	if len(added) > 0 && after.pixels(added) > maxPixels {
		return nil, errPictures
	}
	sent := map[bitmapSum]bool{}
	for _, bitmap := range added {
		if s.board.bitmaps.whole[bitmap.Sum] == nil && !sent[bitmap.Sum] {
			files, sent[bitmap.Sum] = append(files, encodeBitmap(bitmap)...), true
		}
	}
	return files, nil
}
