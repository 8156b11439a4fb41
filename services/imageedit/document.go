package imageedit

import (
	"image"
	"slices"

	"isc/internal/oplog"
	"isc/sketch"
)

// Limits on one image, which bound the work of drawing it again after an undo.
const (
	maxEdits = 256
	maxMarks = 10_000
)

// A document is what comes of carrying out the log's operations in order: the
// recipe for the picture, without any pixels.
type document struct {
	recipe
	epoch, applied int // of the log
}

type recipe struct {
	opened   oplog.ID // zero if there is no image
	original original
	edits    []Edit
	size     image.Point // after the edits
	marks    []mark      // from back to front, placed as after the edits
	revision int         // grows with each change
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
		if o, ok := readOriginal(body); ok {
			*r = recipe{opened: id, original: o, size: o.size, revision: r.revision + 1}
		}
		return
	}
	if r.empty() || len(body) < oplog.IDSize || oplog.ReadID(body) != r.opened {
		return
	}
	r.revision++
	var shape sketch.Shape
	switch body = body[oplog.IDSize:]; {
	case kind == opEdit && len(body) == editSize && len(r.edits) < maxEdits:
		if e, err := readEdit(body).fit(r.size); err == nil {
			r.edit(e)
		}
	case kind == opAdd && len(r.marks) < maxMarks && shape.UnmarshalBinary(body) == nil:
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

func (r *recipe) find(id oplog.ID) int {
	return slices.IndexFunc(r.marks, func(m mark) bool { return m.id == id })
}

func (r *recipe) edit(e Edit) {
	kept := r.marks[:0]
	for _, m := range r.marks {
		if m.Shape = carryShape(m.Shape, e, r.size); m.Valid() {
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
