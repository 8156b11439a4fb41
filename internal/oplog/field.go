package oplog

import "image"

// Sizes, in bytes, of the fields that services put in their operations.
const (
	IDSize    = 12
	PointSize = 8
)

// Append adds the encoded ID to b.
func (id ID) Append(b []byte) []byte { return be.AppendUint32(be.AppendUint64(b, id.Author), id.Seq) }

// ReadID reads the first IDSize bytes of b.
func ReadID(b []byte) ID { return ID{be.Uint64(b), be.Uint32(b[8:])} }

// AppendPoint adds p to b as two signed 32-bit numbers.
func AppendPoint(b []byte, p image.Point) []byte {
	return be.AppendUint32(be.AppendUint32(b, uint32(p.X)), uint32(p.Y))
}

// ReadPoint reads the first PointSize bytes of b.
func ReadPoint(b []byte) image.Point {
	return image.Pt(int(int32(be.Uint32(b))), int(int32(be.Uint32(b[4:]))))
}
