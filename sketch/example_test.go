package sketch_test

import (
	"fmt"
	"image"

	"isc/sketch"
)

func Example() {
	box := sketch.Shape{Kind: sketch.Rect, Width: 2, Points: []image.Point{{10, 10}, {50, 30}}}
	img := image.NewRGBA(image.Rect(0, 0, 64, 48))
	sketch.Draw(img, box, sketch.View{})
	fmt.Println(img.RGBAAt(10, 20).A, box.Hit(image.Pt(10, 20), 0), box.Hit(image.Pt(30, 20), 0))
	// Output: 255 true false
}
