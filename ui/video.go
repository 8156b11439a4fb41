package ui

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"isc/call"
	"isc/ui/graphics"
)

// A tile is a participant's share of the video pane.
type tile struct {
	peer          call.Member
	area, picture image.Rectangle // The picture is empty if there is none.
}

// videoPane shows one peer with the self view in the bottom right corner: under
// the picture if there is room, else over it. A group is shown as a grid.
type videoPane struct {
	basePane
	area     image.Rectangle
	asked    image.Point // The sender was last asked for this size, in pixels.
	hideSelf bool
	tiles    []tile
	self     image.Rectangle // It is the self view with its frame, and may be empty.
}

func newVideoPane(s *shared) *videoPane {
	return &videoPane{basePane: basePane{s, focusable}, asked: image.Pt(-1, -1)} // No real size matches, so the first is always sent.
}

func (v *videoPane) title() string {
	if casting(v.shared) {
		return v.theme.Self.Render("You") + v.theme.Dim.Render(" as the audience sees you")
	}
	title := v.theme.Strong.Render("Video")
	if len(v.status.Peers) == 1 {
		peer := v.status.Peers[0]
		title = v.theme.Peer.Render(v.oneLine(peer.Name))
		if peer.Lost {
			return title + v.theme.Bad.Render(" reconnecting…")
		}
	}
	if slices.ContainsFunc(v.tiles, func(t tile) bool { return !t.picture.Empty() }) {
		title += v.theme.Dim.Render(fmt.Sprintf(" %.0f fps", v.status.Video.FrameRate))
	}
	return title
}

func (v *videoPane) resize(area image.Rectangle) {
	v.area, v.tiles, v.self = area, v.tiles[:0], image.Rectangle{}
	switch {
	case area.Empty() || v.waiting():
		v.askFor(area)
	case casting(v.shared):
		v.placeOwn()
	case v.group():
		v.placeGrid()
	default:
		v.placePair(v.status.Peers[0])
	}
}

func (v *videoPane) placePair(peer call.Member) {
	v.askFor(v.area)
	v.placeSelf()
	picture := v.surface.Fit(v.pictureSize(peer), v.area)
	if !v.self.Empty() && !picture.Empty() { // Move up, out from under the self view.
		top := v.area.Min.Y + max(v.self.Min.Y-v.area.Min.Y-picture.Dy(), 0)/2
		picture = picture.Add(image.Pt(0, top-picture.Min.Y))
	}
	v.tiles = append(v.tiles, tile{peer, v.area, picture})
}

// askFor asks for pictures to fill a box. An empty one stops the senders' encoders.
func (v *videoPane) askFor(box image.Rectangle) {
	if want := v.surface.detail(box); want != v.asked {
		v.asked = want
		v.call.video.SetSize(want)
	}
}

func (v *videoPane) placeSelf() {
	const minRows = 3
	box := image.Rect(0, 0, v.area.Dx()*3/10, v.area.Dy()*3/10)
	if v.hideSelf || watching(v.shared) || box.Dy() < minRows {
		return
	}
	if picture := v.surface.Fit(v.pictureSize(v.status.Self), box); !picture.Empty() {
		framed := picture.Inset(-1)
		v.self = framed.Add(v.area.Max.Sub(framed.Max))
	}
}

// pictureSize is zero if the member has no picture to show.
func (v *videoPane) pictureSize(member call.Member) (size image.Point) {
	if member.Camera && member.Services.Has(call.ServiceVideo) && !videoOff(v.shared) {
		v.call.video.Picture(member.ID, func(img *image.YCbCr) { size = img.Rect.Size() })
	}
	return size
}

func (v *videoPane) slots() []slot {
	var slots []slot
	for _, t := range v.tiles {
		if !t.picture.Empty() {
			slots = append(slots, slot{videoSource{v.call.video, t.peer.ID}, graphics.Placement{Area: t.picture, Cover: v.self, Mirror: v.isSelf(t) && inCall(v.shared)}})
		}
	}
	if !v.self.Empty() {
		slots = append(slots, slot{videoSource{v.call.video, v.status.Self.ID}, graphics.Placement{Area: v.self.Inset(1), Mirror: true}})
	}
	return slots
}

func (v *videoPane) view() []string {
	lines := make([]string, v.area.Dy())
	for _, t := range v.tiles {
		switch {
		case v.group():
			v.writeTile(lines, t)
		case t.picture.Empty():
			card := v.card(t)
			v.overlay(lines, card, image.Pt(0, max(len(lines)-len(card), 0)/2))
		default:
			v.overlay(lines, placeholders(t.picture), t.picture.Min.Sub(v.area.Min))
		}
	}
	if !v.self.Empty() {
		inset := v.frame(border{title: v.theme.Self.Render("You")}, placeholders(v.self.Inset(1)), v.self.Dx(), v.self.Dy())
		v.overlay(lines, inset, v.self.Min.Sub(v.area.Min))
	}
	return lines
}

// card stands in for a picture, and says why there is none.
func (v *videoPane) card(t tile) []string {
	width := t.area.Dx()
	name := v.centre(v.theme.Peer.Render(v.truncate(v.oneLine(t.peer.Name), width)), width)
	return append([]string{name}, v.centredNote(noPictureReason(t.peer), width)...)
}

func noPictureReason(peer call.Member) string {
	switch {
	case !peer.Services.Has(call.ServiceVideo):
		return "has switched video off"
	case !peer.Camera:
		return "has no camera"
	}
	return "waiting for a picture…"
}

func placeholders(area image.Rectangle) []string {
	return slices.Repeat([]string{strings.Repeat(placeholder, area.Dx())}, area.Dy())
}

func (v *videoPane) toggleSelfView() { v.hideSelf = !v.hideSelf }

func videoOff(s *shared) bool { return !s.status.Self.Services.Has(call.ServiceVideo) }
