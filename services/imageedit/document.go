package imageedit

import (
	"fmt"
	"image"
	"slices"

	"isc/internal/oplog"
	"isc/sketch"
)

// Limits on one image, which bound the work of drawing it again after an undo.
const (
	maxEdits  = 256
	maxMarks  = 10_000
	maxPoints = 1_000_000 // Erased marks count too. A point takes 16 bytes.
)

// A document is what comes of carrying out the log's operations in order: the
// recipe for the picture, without any pixels.
type document struct {
	recipe
	epoch, applied int // These say how far the log has been followed.
}

type recipe struct {
	opened   oplog.ID // zero if there is no image
	original original
	edits    []Edit
	size     image.Point // after the edits
	marks    []mark      // from back to front, placed as after the edits
	points   int         // This counts the points of all marks, even erased ones.
	revision int         // grows with each change
	refused  refusal     // Only the latest is kept.
}

// A refusal is an operation that was left out for its size. The first release has
// higher limits and carries it out, so the user must be told that the images differ.
type refusal struct {
	id  oplog.ID
	err error
}

// A mark is an annotation.
type mark struct {
	sketch.Shape
	id oplog.ID
}

func (r recipe) empty() bool { return r.opened == oplog.ID{} }

// follow brings the document up to date, from the start only if the log has been reordered.
func (d *document) follow(ops []oplog.Op, epoch int) {
	if epoch != d.epoch {
		*d = document{recipe: recipe{revision: d.revision + 1}, epoch: epoch}
	}
	for _, op := range ops[d.applied:] {
		if len(op.Data) > 0 {
			d.apply(op.ID, op.Data[0], op.Data[1:])
		}
	}
	d.applied = len(ops)
}

// apply passes over what is malformed or no longer makes sense, as every copy does.
func (r *recipe) apply(id oplog.ID, kind byte, body []byte) {
	if kind == opOpen {
		r.open(id, body)
		return
	}
	if r.empty() || len(body) < oplog.IDSize || oplog.ReadID(body) != r.opened {
		return
	}
	r.revision++
	var shape sketch.Shape
	body = body[oplog.IDSize:]
	switch {
	case kind == opEdit && len(body) == editSize && len(r.edits) < maxEdits:
		if e, err := readEdit(body).fit(r.size, r.original.size); err == nil {
			r.edit(e)
		} else if e.kind == resize {
			r.refused = refusal{id, fmt.Errorf("somebody's resize was left out, so their image may differ from yours until they undo it: %w", err)}
		}
	case kind == opAdd && len(r.marks) < maxMarks && shape.UnmarshalBinary(body) == nil && r.points+len(shape.Points) <= maxPoints:
		r.points += len(shape.Points)
		r.marks = append(r.marks, mark{shape, id})
	case kind == opErase && len(body) == oplog.IDSize:
		if i := r.find(oplog.ReadID(body)); i >= 0 {
			r.marks = slices.Delete(r.marks, i, i+1)
		}
	case kind == opMove && len(body) == oplog.IDSize+oplog.PointSize:
		if i := r.find(oplog.ReadID(body)); i >= 0 {
			r.marks[i].Shape = r.marks[i].Moved(oplog.ReadPoint(body[oplog.IDSize:]))
		}
	}
}

func (r *recipe) open(id oplog.ID, body []byte) {
	o, ok := readOriginal(body)
	if !ok {
		return
	}
	if err := o.checkLimits(); err != nil {
		r.refused = refusal{id, fmt.Errorf("cannot show the image that somebody shared: %w", err)}
		return
	}
	*r = recipe{opened: id, original: o, size: o.size, revision: r.revision + 1}
}

func (r *recipe) find(id oplog.ID) int {
	return slices.IndexFunc(r.marks, func(m mark) bool { return m.id == id })
}

func (r *recipe) edit(e Edit) {
	kept := r.marks[:0]
	for _, m := range r.marks {
		m.Shape = carryShape(m.Shape, e, r.size)
		if m.Valid() {
			kept = append(kept, m)
		}
	}
	r.marks, r.edits, r.size = kept, append(r.edits, e), e.sizeAfter(r.size)
}

// carryShape keeps a shape over the pixels that it marks. A label goes by its
// centre, and stays upright.
func carryShape(s sketch.Shape, e Edit, size image.Point) sketch.Shape {
	carried := s
	if e.kind == resize {
		carried.Width = min(max(scale(s.Width, e.area.Dx()+e.area.Dy(), size.X+size.Y), 1), sketch.MaxWidth)
	}
	var before, after image.Point
	if s.Kind == sketch.Label {
		before, after = s.Bounds().Size().Div(2), carried.Bounds().Size().Div(2)
	}
	carried.Points = make([]image.Point, len(s.Points))
	for i, p := range s.Points {
		carried.Points[i] = e.carry(p.Add(before), size).Sub(after)
	}
	return carried
}
