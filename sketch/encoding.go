package sketch

import (
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/color"
	"strings"
)

// ErrInvalid means that a shape is not [Shape.Valid], or not a shape at all.
var ErrInvalid = errors.New("the shape is malformed or out of bounds")

// AppendBinary adds a compact form of s to b: kind, width, red, green, blue, the
// number of points, each point as its offset from the one before, and the text.
func (s Shape) AppendBinary(b []byte) ([]byte, error) {
	if !s.Valid() {
		return b, ErrInvalid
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
		return ErrInvalid
	}
	read := Shape{Kind: Kind(b[0]), Width: int(b[1]), Color: color.RGBA{b[2], b[3], b[4], 255}}
	count, b := int(binary.BigEndian.Uint16(b[5:])), b[header:]
	if 2*count > len(b) {
		return ErrInvalid
	}
	read.Points = make([]image.Point, count)
	var at image.Point
	for i := range read.Points {
		for _, coordinate := range []*int{&at.X, &at.Y} {
			step, n := binary.Varint(b)
			if n <= 0 || n > 3 {
				return ErrInvalid
			}
			*coordinate, b = *coordinate+int(step), b[n:]
		}
		read.Points[i] = at
	}
	if read.Text = string(b); !read.Valid() {
		return ErrInvalid
	}
	*s = read
	return nil
}

// SVG returns a valid shape as one SVG element. A label stays text, and is escaped.
func (s Shape) SVG() string {
	ink := fmt.Sprintf("#%02x%02x%02x", s.Color.R, s.Color.G, s.Color.B)
	stroke := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%d" stroke-linecap="round" stroke-linejoin="round"`, ink, s.Width)
	var out strings.Builder
	switch a := s.Points[0]; s.Kind {
	case Label:
		_ = xml.EscapeText(&out, []byte(s.Text)) // a Builder cannot fail
		return fmt.Sprintf(`<text x="%d" y="%d" font-family="Go, sans-serif" font-size="%d" fill="%s" xml:space="preserve">%s</text>`,
			a.X, a.Y+s.TextHeight(), s.TextHeight(), ink, &out)
	case Ellipse:
		r := image.Rectangle{Min: a, Max: s.Points[1]}.Canon()
		return fmt.Sprintf(`<ellipse cx="%g" cy="%g" rx="%g" ry="%g" %s/>`,
			float64(r.Min.X+r.Max.X)/2, float64(r.Min.Y+r.Max.Y)/2, float64(r.Dx())/2, float64(r.Dy())/2, stroke)
	default:
		fmt.Fprintf(&out, "%d,%d", a.X, a.Y)
		for _, b := range s.Segments() {
			fmt.Fprintf(&out, " %d,%d", b.X, b.Y)
		}
		return fmt.Sprintf(`<polyline points="%s" %s/>`, &out, stroke)
	}
}
