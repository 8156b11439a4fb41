package whiteboard_test

import (
	"fmt"
	"image"
	"os"

	"isc/services/whiteboard"
	"isc/sketch"
	"isc/transport"
)

// alone is a link with nobody at the other end.
type alone struct{}

func (alone) SendMessage(transport.Participant, []byte) error { return nil }

func Example() {
	board := whiteboard.New(alone{}, whiteboard.Config{})
	defer board.Close()
	fmt.Println(board.Add(sketch.Shape{Kind: sketch.Arrow, Width: 3, Points: []image.Point{{100, 100}, {400, 200}}}))
	fmt.Println(board.Clear(), board.Undo())
	board.View(func(scene whiteboard.Scene) { fmt.Println(whiteboard.Write(os.Stdout, scene.Shapes)) })
	// Output:
	// <nil>
	// <nil> <nil>
	// {"format":"isc-board","version":1}
	// {"kind":"arrow","color":"#000000","width":3,"points":[[100,100],[400,200]]}
	// <nil>
}
