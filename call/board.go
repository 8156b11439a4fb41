package call

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"isc/internal/safetext"
	"isc/services/whiteboard"
	"isc/sketch"
	"isc/transport"
)

var boardCommands = []Command{
	{"/line X1 Y1 X2 Y2", "draw a line on the board, which is 1600x900", drawing(sketch.Line)},
	{"/arrow X1 Y1 X2 Y2", "draw an arrow", drawing(sketch.Arrow)},
	{"/rect X Y W H", "draw a rectangle", drawing(sketch.Rect)},
	{"/ellipse X Y W H", "draw an ellipse in that rectangle", drawing(sketch.Ellipse)},
	{"/label X Y TEXT...", "write on the board", drawing(sketch.Label)},
	{"/undo", "take back your last action on the board", onBoard((*whiteboard.Service).Undo)},
	{"/redo", "do it again", onBoard((*whiteboard.Service).Redo)},
	{"/clear", "empty the board; /undo brings it back", onBoard((*whiteboard.Service).Clear)},
	{"/board save FILE...", "save the board, or export it as .png or .svg", (*Call).saveBoard},
	{"/board open FILE...", "replace the board with a saved one", (*Call).openBoard},
}

func (c *Call) startBoard() {
	c.drawn, c.autosave.changed = newSignal(), newSignal()
	c.board = whiteboard.New(port{c, transport.Whiteboard}, whiteboard.Config{Changed: func() {
		c.drawn.raise()
		c.autosave.changed.raise()
	}})
}

// Board returns the whiteboard, for a front that draws on it.
func (c *Call) Board() *whiteboard.Service { return c.board }

// Drawn is signalled when the board or the image has changed.
func (c *Call) Drawn() <-chan struct{} { return c.drawn }

func onBoard(act func(*whiteboard.Service) error) func(*Call, []string) error {
	return func(c *Call, _ []string) error {
		if err := c.require(Whiteboard); err != nil {
			return err
		}
		return act(c.board)
	}
}

func drawing(kind sketch.Kind) func(*Call, []string) error {
	return func(c *Call, args []string) error {
		shape, err := parseShape(kind, args)
		if err = cmp.Or(c.require(Whiteboard), err); err != nil {
			return err
		}
		return c.board.Add(shape)
	}
}

func parseShape(kind sketch.Kind, args []string) (sketch.Shape, error) {
	shape := sketch.Shape{Kind: kind, Color: color.RGBA{A: 255}, Width: 3}
	if kind == sketch.Label {
		args, shape.Text = args[:2], safetext.Line(strings.Join(args[2:], " "), sketch.MaxText+1)
	}
	numbers, err := parseNumbers(args)
	if err != nil {
		return shape, err
	}
	for pair := range slices.Chunk(numbers, 2) {
		shape.Points = append(shape.Points, image.Pt(pair[0], pair[1]))
	}
	if kind == sketch.Rect || kind == sketch.Ellipse {
		shape.Points[1] = shape.Points[1].Add(shape.Points[0])
	}
	switch {
	case kind == sketch.Label && !shape.Valid():
		return shape, fmt.Errorf("a label takes a place on the board and 1 to %d characters", sketch.MaxText)
	case !shape.Valid() || !shape.Bounds().Overlaps(image.Rect(0, 0, whiteboard.Width, whiteboard.Height)):
		return shape, fmt.Errorf("that is off the board, which is %dx%d", whiteboard.Width, whiteboard.Height)
	}
	return shape, nil
}

func parseNumbers(words []string) ([]int, error) {
	numbers := make([]int, len(words))
	for i, word := range words {
		n, err := strconv.ParseInt(strings.TrimSuffix(word, ","), 10, 32)
		if err != nil {
			return nil, fmt.Errorf("%q is not a whole number; /help shows what each command takes", word)
		}
		numbers[i] = int(n)
	}
	return numbers, nil
}

// boardShapes returns a copy of what is on the board, and its epoch.
func (c *Call) boardShapes() (shapes []sketch.Shape, epoch int) {
	c.board.View(func(s whiteboard.Scene) { shapes, epoch = slices.Clone(s.Shapes), s.Epoch })
	return shapes, epoch
}

func (c *Call) saveBoard(args []string) error {
	path, write := pathOf(args), whiteboard.Write
	switch ext := strings.ToLower(filepath.Ext(path)); ext {
	case ".png":
		write = whiteboard.WritePNG
	case ".svg":
		write = whiteboard.WriteSVG
	case ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".pdf":
		return fmt.Errorf("a board cannot be saved as %s; use .png, .svg, or .iscboard to open it again", ext)
	}
	shapes, _ := c.boardShapes()
	return c.save(path, 0o666, func(w io.Writer) error { return write(w, shapes) })
}

func (c *Call) openBoard(args []string) error {
	path := pathOf(args)
	if err := cmp.Or(c.require(Whiteboard), checkReadable("open", path)); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	shapes, err := whiteboard.Read(file)
	if err != nil {
		return fmt.Errorf("cannot open %q: %w", path, err)
	}
	return c.board.Replace(shapes)
}
