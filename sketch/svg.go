package sketch

import (
	"encoding/xml"
	"fmt"
	"image"
	"strings"
)

// SVG returns a valid shape as one SVG element. A label stays text, and is escaped.
func (s Shape) SVG() string {
	ink := fmt.Sprintf("#%02x%02x%02x", s.Color.R, s.Color.G, s.Color.B)
	stroke := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%d" stroke-linecap="round" stroke-linejoin="round"`, ink, s.Width)
	var out strings.Builder
	switch a := s.Points[0]; s.Kind {
	case Label:
		_ = xml.EscapeText(&out, []byte(s.Text)) // A Builder cannot fail.
		return fmt.Sprintf(`<text x="%d" y="%d" font-family="Go, sans-serif" font-size="%d" fill="%s" xml:space="preserve">%s</text>`,
			a.X, a.Y+s.textHeight(), s.textHeight(), ink, &out)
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
