package diagram

import (
	"image"

	"isc/transport"
)

// A Board is one participant's copy of the whiteboard. It is safe for concurrent use.
type Board interface {
	// View lends see the scene. see must not use the board, or keep the slices. It may keep an Element.
	View(see func(Scene))
	// Do carries out edits as one step of undo. If any is not valid, none is made.
	Do(edits ...Edit) error
	Undo() error
	Redo() error
	// ForgetUndo makes what this participant has done so far final.
	ForgetUndo()
	// Show tells the others what this participant is doing, if that has changed. Its Who is ignored.
	Show(hand Hand)
}

// A Scene is what there is to see.
type Scene struct {
	// Pages holds each page's elements from back to front, with attached arrows in their
	// places. It reaches to the last page that has any.
	Pages [][]Element
	// Epoch stays the same while the pages only grow, so what has been drawn can be kept.
	Epoch int
	// Theirs grows whenever somebody else changes an element.
	Theirs int
	Hands  []Hand // They are those of the other participants.
}

// Page returns the elements of one page. Any page that has none is simply empty.
func (s Scene) Page(page int) []Element {
	if page < 0 || page >= len(s.Pages) {
		return nil
	}
	return s.Pages[page]
}

// A Hand is what a participant is looking at, pointing at, and in the middle of drawing.
type Hand struct {
	Who      transport.Participant
	Page     int
	View     image.Rectangle // It is the part of the page on their screen, or empty if that is not known.
	At       image.Point
	Pointing bool // At is known.
	// Draft is not valid if there is none. If it has the ID of an element, it is shown in that one's place.
	Draft Element
}
