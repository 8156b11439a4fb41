package imageedit_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"log"
	"os"
	"path/filepath"

	"isc/services/imageedit"
	"isc/transport"
	"isc/transport/ripx"
)

// alone is a link with nobody at the other end.
type alone struct{}

func (alone) SendMessage(transport.Participant, []byte) error   { return errors.New("nobody is here") }
func (alone) SendBatch(transport.Participant, ripx.Batch) error { return errors.New("nobody is here") }

func Example() {
	folder, err := os.MkdirTemp("", "images")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	editor := imageedit.New(alone{}, imageedit.Config{})
	defer editor.Close()

	fmt.Println(editor.Share(image.NewGray(image.Rect(0, 0, 640, 480))))
	fmt.Println(editor.Apply(imageedit.Rotate(90)))
	path, err := editor.Save(context.Background(), filepath.Join(folder, "turned.png"))
	editor.View(func(s imageedit.Scene) { fmt.Println(filepath.Base(path), s.Size, err) })
	// Output:
	// <nil>
	// <nil>
	// turned.png (480,640) <nil>
}
