package call

import (
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isc/internal/diagram"
)

func TestTheSharedImageIsPlacedOnThePageInView(t *testing.T) {
	c, err := newCall(Options{}, features())
	if err != nil {
		t.Fatal(err)
	}
	defer c.begin().Close()
	if err := c.Board().PlaceImage(0); err == nil {
		t.Error("nothing was placed without an error")
	}
	if err := c.Image().Share(image.NewGray(image.Rect(0, 0, 1200, 1200))); err != nil {
		t.Fatal(err)
	}
	for event := range c.Events(t.Context()) {
		if _, arrived := event.(Image); arrived {
			break
		}
	}
	c.Board().Diagram().Show(diagram.Hand{Page: 1})
	if err := c.Board().PlaceImage(-1); err != nil {
		t.Fatal(err)
	}
	if pages := c.Board().pages(); len(pages) != 2 || pages[1][0].Box() != image.Rect(500, 150, 1100, 750) {
		t.Errorf("the board has %v", pages)
	}
}

func TestABoardFileThatSomebodyElseChangedIsKept(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a.iscboard")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := EditBoard(path)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := os.WriteFile(path, []byte("theirs"), 0o600); err != nil {
		t.Fatal(err)
	}
	note := diagram.Element{Kind: diagram.Note, Style: diagram.Style{Width: 1}, Points: []image.Point{{0, 0}, {99, 99}}, Text: "ours"}
	if err := c.Board().Diagram().Do(diagram.Add{Element: note}); err != nil {
		t.Fatal(err)
	}
	c.Close()
	theirs, _ := os.ReadFile(path)
	ours, _ := os.ReadFile(filepath.Join(folder, "a (2).iscboard"))
	if string(theirs) != "theirs" || !strings.Contains(string(ours), "ours") {
		t.Errorf("the file has %q, and its copy %q", theirs, ours)
	}
}

func TestABoardThatCannotBeSavedFailsAndIsRescued(t *testing.T) {
	folder, temporary := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	c, err := EditBoard(filepath.Join(folder, "a.iscboard"))
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := os.Remove(folder); err != nil {
		t.Fatal(err)
	}
	note := diagram.Element{Kind: diagram.Note, Style: diagram.Style{Width: 1}, Points: []image.Point{{0, 0}, {99, 99}}, Text: "precious"}
	if err := c.Board().Diagram().Do(diagram.Add{Element: note}); err != nil {
		t.Fatal(err)
	}
	ended, path := c.Close(), filepath.Join(temporary, "a.iscboard")
	rescued, _ := os.ReadFile(path)
	if ended.Err == nil || !strings.Contains(ended.Err.Error(), path) || !strings.Contains(string(rescued), "precious") {
		t.Errorf("it ended with %+v, and the copy has %q", ended, rescued)
	}
}
