package whiteboard

import (
	"errors"
	"image"
	"slices"

	"isc/internal/oplog"
	"isc/sketch"
)

// The first byte of an operation. Others are ignored.
const (
	opAdd   = 1 // a shape
	opErase = 2 // the ID of an opAdd
	opMove  = 3 // likewise, then an offset
	opClear = 4
)

// maxPoints bounds the points of all shapes together, at 32 MiB. The log's limit
// is not enough, since a point takes eight times the room in memory that it does there.
const maxPoints = 2_000_000

var errCrowded = errors.New("a board holds two million points; erase some shapes, or save the board and clear it")

// A board is what comes of carrying out the log's operations in order.
type board struct {
	shapes []sketch.Shape
	ids    []oplog.ID       // Each shape's ID is at the same position.
	index  map[oplog.ID]int // This gives each ID's position in shapes.
	points int              // This counts the points of the shapes that are not erased.
	epoch  int

	logEpoch, applied int
}

// follow brings the board up to date, from the start only if the log has been reordered.
func (b *board) follow(ops []oplog.Op, logEpoch int) {
	if logEpoch != b.logEpoch || b.index == nil {
		b.clear()
		b.logEpoch, b.applied = logEpoch, 0
	}
	erased := false
	for _, op := range ops[b.applied:] {
		if len(op.Data) > 0 {
			b.apply(op.ID, op.Data[0], op.Data[1:])
			erased = erased || op.Data[0] == opErase
		}
	}
	b.applied = len(ops)
	if erased {
		b.compact()
	}
}

func (b *board) clear() {
	b.shapes, b.ids, b.index = nil, nil, map[oplog.ID]int{}
	b.points = 0
	b.epoch++
}

func (b *board) apply(id oplog.ID, kind byte, body []byte) {
	var shape sketch.Shape
	switch {
	case kind == opAdd && shape.UnmarshalBinary(body) == nil && b.hasRoom(shape):
		b.points += len(shape.Points)
		b.index[id] = len(b.shapes)
		b.shapes, b.ids = append(b.shapes, shape), append(b.ids, id)
	case kind == opClear:
		b.clear()
	case kind == opErase && len(body) == oplog.IDSize:
		b.erase(oplog.ReadID(body))
	case kind == opMove && len(body) == oplog.IDSize+oplog.PointSize:
		if i, ok := b.index[oplog.ReadID(body)]; ok {
			b.shapes[i] = b.shapes[i].Moved(oplog.ReadPoint(body[oplog.IDSize:]))
			b.epoch++
		}
	}
}

func (b *board) hasRoom(shape sketch.Shape) bool { return b.points+len(shape.Points) <= maxPoints }

func (b *board) erase(id oplog.ID) {
	if i, ok := b.index[id]; ok {
		b.points -= len(b.shapes[i].Points)
		b.shapes[i] = sketch.Shape{}
		delete(b.index, id)
	}
	b.epoch++
}

// compact closes the gaps that erased shapes have left.
func (b *board) compact() {
	n := 0
	for i, id := range b.ids {
		if _, ok := b.index[id]; ok {
			b.shapes[n], b.ids[n], b.index[id] = b.shapes[i], id, n
			n++
		}
	}
	clear(b.shapes[n:])
	b.shapes, b.ids = b.shapes[:n], b.ids[:n]
}

func (b *board) topmost(at image.Point, radius int) (oplog.ID, bool) {
	for i, shape := range slices.Backward(b.shapes) {
		if shape.Hit(at, radius) {
			return b.ids[i], true
		}
	}
	return oplog.ID{}, false
}
