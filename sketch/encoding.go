package sketch

import (
	"encoding/binary"
	"errors"
	"image"
	"image/color"
)

var errInvalid = errors.New("the shape is malformed or out of bounds")

// AppendBinary adds a compact form of s to b: kind, width, red, green, blue, the
// number of points, each point as its offset from the one before, and the text.
// It fails if s is not [Shape.Valid].
func (s Shape) AppendBinary(b []byte) ([]byte, error) {
	if !s.Valid() {
		return b, errInvalid
	}
	b = append(b, byte(s.Kind), byte(s.Width), s.Color.R, s.Color.G, s.Color.B)
	b = binary.BigEndian.AppendUint16(b, uint16(len(s.Points)))
	var last image.Point
	for _, p := range s.Points {
		b, last = binary.AppendVarint(binary.AppendVarint(b, int64(p.X-last.X)), int64(p.Y-last.Y)), p
	}
	return append(b, s.Text...), nil
}

// UnmarshalBinary reads all of b as one valid shape.
func (s *Shape) UnmarshalBinary(b []byte) error {
	const header = 7
	if len(b) < header {
		return errInvalid
	}
	read := Shape{Kind: Kind(b[0]), Width: int(b[1]), Color: color.RGBA{b[2], b[3], b[4], 255}}
	count, b := int(binary.BigEndian.Uint16(b[5:])), b[header:]
	if 2*count > len(b) {
		return errInvalid
	}
	read.Points = make([]image.Point, count)
	var at image.Point
	for i := range read.Points {
		for _, coordinate := range []*int{&at.X, &at.Y} {
			step, n := binary.Varint(b)
			if n <= 0 || n > 3 { // Three bytes span any two valid points.
				return errInvalid
			}
			*coordinate, b = *coordinate+int(step), b[n:]
		}
		read.Points[i] = at
	}
	read.Text = string(b)
	if !read.Valid() {
		return errInvalid
	}
	*s = read
	return nil
}
