package ui

import (
	"image"
	"slices"
)

// usualShape is the picture for which the grid is planned. Planning for the real
// ones would move every tile whenever a camera changed.
var usualShape = image.Pt(16, 9)

// grid divides area into count equal tiles, each a picture's box over a row for
// the name, with a column between neighbours. It takes the number of columns
// that makes the pictures largest, and centres the whole and a short last row.
func (s surface) grid(area image.Rectangle, count int) []image.Rectangle {
	var size image.Point
	columns, best := count, -1
	for n := 1; n <= count; n++ {
		try := image.Pt((area.Dx()+1)/n-1, area.Dy()/((count+n-1)/n))
		picture := s.Fit(usualShape, image.Rectangle{Max: try.Sub(image.Pt(0, 1))})
		if score := picture.Dx() * picture.Dy(); try.X > 0 && try.Y > 0 && score > best {
			columns, size, best = n, try, score
		}
	}
	if best < 0 {
		return nil
	}
	// Rows that even a 4:3 picture would leave empty go to the margins.
	size.Y = min(size.Y, s.Fit(image.Pt(4, 3), image.Rect(0, 0, size.X, size.Y)).Dy()+1)
	top := area.Min.Y + (area.Dy()-(count+columns-1)/columns*size.Y)/2
	tiles := make([]image.Rectangle, count)
	for i := range tiles {
		row := i / columns
		left := area.Min.X + (area.Dx()+1-min(columns, count-row*columns)*(size.X+1))/2
		tiles[i] = image.Rectangle{Max: size}.Add(image.Pt(left+i%columns*(size.X+1), top+row*size.Y))
	}
	return tiles
}

func aboveName(tile image.Rectangle) image.Rectangle {
	tile.Max.Y--
	return tile
}

func (v *videoPane) isSelf(t tile) bool { return t.peer.ID == v.status.Self.ID }

func (v *videoPane) placeGrid() {
	members := v.status.Peers
	if !v.hideSelf && v.status.Self.Camera {
		members = append(slices.Clip(members), v.status.Self)
	}
	var box image.Rectangle
	for i, area := range v.surface.grid(v.area, len(members)) {
		box = aboveName(area)
		v.tiles = append(v.tiles, tile{members[i], area, v.surface.Fit(v.pictureSize(members[i]), box)})
	}
	v.askFor(box)
}

// writeTile draws a tile's picture, or a frame that says why there is none, and the name below.
func (v *videoPane) writeTile(lines []string, t tile) {
	place, block := t.picture, placeholders(t.picture)
	if place.Empty() {
		place = v.surface.Fit(usualShape, aboveName(t.area))
		if place.Empty() {
			place = aboveName(t.area)
		}
		block = v.blank(t, place.Size())
	}
	v.overlay(lines, block, place.Min.Sub(v.area.Min))
	name := v.centre(v.nameTag(t), t.area.Dx())
	v.overlay(lines, []string{name}, image.Pt(t.area.Min.X, place.Max.Y).Sub(v.area.Min))
}

func (v *videoPane) blank(t tile, size image.Point) []string {
	inside := size.Sub(image.Pt(frameSize, frameSize))
	var lines []string
	if why := v.centredNote(noPictureReason(t.peer), inside.X); len(why) <= inside.Y {
		lines = append(make([]string, (inside.Y-len(why))/2), why...)
	}
	return v.frame(border{}, lines, size.X, size.Y)
}

func (v *videoPane) nameTag(t tile) string {
	name, style := v.oneLine(t.peer.Name), v.theme.Peer
	switch {
	case v.isSelf(t):
		name, style = "You", v.theme.Self
	case t.peer.Lost:
		name, style = "○ "+name+" reconnecting…", v.theme.Bad
	case v.speaking(t.peer):
		name, style = speakerMark+" "+name+" ", v.theme.Good.Bold(true).Reverse(true)
	case t.peer.Muted:
		name, style = name+" (muted)", v.theme.Warn
	}
	return style.Render(v.truncate(name, t.area.Dx()))
}
