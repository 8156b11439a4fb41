package graphics_test

import (
	"fmt"
	"image"

	"isc/ui/graphics"
)

func Example() {
	picture := image.NewGray(image.Rect(0, 0, 4, 2))
	copy(picture.Pix, []byte{0, 90, 170, 255, 0, 90, 170, 255})

	canvas := graphics.NewCanvas(graphics.ASCII, graphics.Terminal{Size: image.Pt(80, 24)})
	canvas.Draw(picture, image.Rect(10, 5, 14, 6))
	fmt.Printf("%q\n", canvas.AppendChanges(nil))
	fmt.Printf("%q\n", canvas.AppendChanges(nil))
	// Output:
	// "\x1b7\x1b[m\x1b[6;11H\x1b[m -*@\x1b[m\x1b8"
	// ""
}
