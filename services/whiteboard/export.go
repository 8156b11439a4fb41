package whiteboard

import (
	"bufio"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"io"

	"isc/sketch"
)

// WritePNG writes shapes as a picture of the whole board.
func WritePNG(w io.Writer, shapes []sketch.Shape) error {
	img := image.NewRGBA(image.Rect(0, 0, Width, Height))
	draw.Draw(img, img.Rect, image.White, image.Point{}, draw.Src)
	for _, s := range shapes {
		sketch.Draw(img, s, sketch.View{SystemFont: true})
	}
	return png.Encode(w, img)
}

// WriteSVG writes valid shapes as a drawing in which labels stay text.
func WriteSVG(w io.Writer, shapes []sketch.Shape) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d">`+"\n", Width, Height)
	fmt.Fprintln(out, `<rect width="100%" height="100%" fill="#ffffff"/>`)
	for _, s := range shapes {
		fmt.Fprintln(out, s.SVG())
	}
	fmt.Fprintln(out, "</svg>")
	return out.Flush()
}
