package call

import (
	"image"
	"sync/atomic"

	"isc/call/internal/forward"
	"isc/internal/chans"
	"isc/internal/diagram"
	"isc/services/whiteboard"
	"isc/sketch"
)

// A Board is the call's whiteboard. [whiteboard.Service] has the details of the methods that it shares.
type Board struct {
	session *session
	service *whiteboard.Service
	changed chans.Signal
	// fileChanged is like changed, for the file of [EditBoard].
	fileChanged chans.Signal
	// page is the one that this side last said it was looking at.
	page atomic.Int32
	// sharedImage is a function because that service starts after this one.
	sharedImage func() *SharedImage
}

func startBoard(c *Call, port forward.Port) (service, error) {
	b := &Board{session: c.session, changed: chans.NewSignal(), fileChanged: chans.NewSignal(), sharedImage: c.Image}
	saver := &autosaver{board: b, folder: c.options.Boards, changed: chans.NewSignal()}
	unchecked := chans.NewSignal()
	b.service = whiteboard.New(port, whiteboard.Config{Changed: func() {
		b.changed.Raise()
		b.fileChanged.Raise()
		saver.changed.Raise()
		unchecked.Raise()
	}})
	c.running.Go(saver.run)
	c.running.Go(func() { c.fonts.watch(b.service.Diagram(), unchecked) })
	c.board = b
	return service{
		Receiver:      forward.Receiver{Message: byID(b.service.Receive)},
		rosterChanged: keepInTouch(ServiceWhiteboard, b.service), flush: b.service.Close, close: saver.save,
	}, nil
}

// Diagram returns the board with its pages and richer elements, for isc's own front ends.
func (b *Board) Diagram() diagram.Board { return guardedDiagram{b.service.Diagram(), b} }

// A guardedDiagram refuses edits while the service is off.
type guardedDiagram struct {
	diagram.Board
	owner *Board
}

func (d guardedDiagram) Do(edits ...diagram.Edit) error {
	return d.owner.edit(func() error { return d.Board.Do(edits...) })
}

func (d guardedDiagram) Show(hand diagram.Hand) {
	d.owner.page.Store(int32(hand.Page))
	d.Board.Show(hand)
}

func (d guardedDiagram) Undo() error { return d.owner.Undo() }
func (d guardedDiagram) Redo() error { return d.owner.Redo() }

// Changed is signalled, for one reader, when the board has changed.
func (b *Board) Changed() <-chan struct{} { return b.changed }

// View lends see what is on the board.
func (b *Board) View(see func(whiteboard.Scene)) { b.service.View(see) }

// Point shows the others where the pointer is.
func (b *Board) Point(at image.Point) { b.service.Point(at) }

// Preview shows the others a shape that is still being drawn.
func (b *Board) Preview(draft sketch.Shape) { b.service.Preview(draft) }

// Add draws a shape.
func (b *Board) Add(shape sketch.Shape) error {
	return b.edit(func() error { return b.service.Add(shape) })
}

// Erase removes the shape near a point.
func (b *Board) Erase(at image.Point, radius int) error {
	return b.edit(func() error { return b.service.Erase(at, radius) })
}

// Move shifts the shape near a point.
func (b *Board) Move(at image.Point, radius int, by image.Point) error {
	return b.edit(func() error { return b.service.Move(at, radius, by) })
}

// Clear empties the board.
func (b *Board) Clear() error { return b.edit(b.service.Clear) }

// Undo takes back this side's last action.
func (b *Board) Undo() error { return b.edit(b.service.Undo) }

// Redo does it again.
func (b *Board) Redo() error { return b.edit(b.service.Redo) }

func (b *Board) edit(change func() error) error {
	if err := b.session.require(ServiceWhiteboard); err != nil {
		return err
	}
	return change()
}
