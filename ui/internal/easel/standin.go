package easel

import "image"

// A standIn is the picture from before a zoom. It is shown stretched, which is
// quick, while a crowded board is drawn at the new scale.
type standIn struct {
	shown bool
	img   image.RGBA
	port  Viewport
}

// take copies img, which was drawn for port.
func (s *standIn) take(img *image.RGBA, port Viewport) {
	s.img = image.RGBA{Pix: append(s.img.Pix[:0], img.Pix...), Stride: img.Stride, Rect: img.Rect}
	s.shown, s.port = true, port
}

// stretch covers as much of dst, which is drawn for port, as it has pixels for.
func (s *standIn) stretch(dst *image.RGBA, port Viewport) {
	from, k := s.img.Rect.Intersect(s.port.paper()), port.scale()/s.port.scale()
	to := image.Rectangle{Min: times(from.Min, k), Max: times(from.Max, k)}
	area := to.Intersect(dst.Rect)
	if area.Empty() {
		return
	}
	columns := sampleOffsets(area.Min.X-to.Min.X, area.Dx(), to.Dx(), from.Dx(), 1, 4)
	rows := sampleOffsets(area.Min.Y-to.Min.Y, area.Dy(), to.Dy(), from.Dy(), 1, s.img.Stride)
	for y, row := range rows {
		in, out := s.img.Pix[s.img.PixOffset(from.Min.X, from.Min.Y)+row:], dst.Pix[dst.PixOffset(area.Min.X, area.Min.Y+y):]
		for x, column := range columns {
			*(*[4]uint8)(out[4*x:]) = [4]uint8(in[column:])
		}
	}
}
