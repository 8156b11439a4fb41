package ui

import (
	"fmt"
	"image"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"isc/internal/call"
	"isc/ui/graphics"
)

// A tile is a peer's share of the video pane.
type tile struct {
	peer          call.Member
	area, picture image.Rectangle // picture is empty if there is none
}

// videoPane shows the peers side by side, and the self view in the bottom
// right corner: under their pictures if there is room, else over them.
type videoPane struct {
	*shared
	area     image.Rectangle
	asked    image.Point // of the sender, in pixels
	hideSelf bool
	tiles    []tile
	self     image.Rectangle // the self view with its frame; may be empty
}

func newVideoPane(s *shared) *videoPane {
	return &videoPane{shared: s, asked: image.Pt(-1, -1)} // unlike any size, so that the first is told
}

func (v *videoPane) title() string {
	var names []string
	for _, t := range v.tiles {
		names = append(names, v.oneLine(t.peer.Name))
	}
	title := v.theme.peer.Render(strings.Join(names, ", "))
	if slices.ContainsFunc(v.tiles, func(t tile) bool { return t.peer.Lost }) {
		return title + v.theme.bad.Render(" reconnecting…")
	}
	if slices.ContainsFunc(v.tiles, func(t tile) bool { return !t.picture.Empty() }) {
		title += v.theme.dim.Render(fmt.Sprintf(" %.0f fps", v.status.Video.FrameRate))
	}
	return title
}

func (v *videoPane) update(tea.Msg) {}

func (v *videoPane) resize(area image.Rectangle) {
	v.area, v.tiles, v.self = area, v.tiles[:0], image.Rectangle{}
	v.askForSize()
	if area.Empty() {
		return
	}
	v.placeSelf()
	peers := v.status.Peers
	for i, peer := range peers {
		share := area
		share.Min.X, share.Max.X = area.Min.X+i*area.Dx()/len(peers), area.Min.X+(i+1)*area.Dx()/len(peers)
		picture := v.surface.Fit(v.pictureSize(peer), share)
		if !v.self.Empty() && !picture.Empty() { // move up, out from under the self view
			top := area.Min.Y + max(v.self.Min.Y-area.Min.Y-picture.Dy(), 0)/2
			picture = picture.Add(image.Pt(0, top-picture.Min.Y))
		}
		v.tiles = append(v.tiles, tile{peer, share, picture})
	}
}

// askForSize asks for nothing while the pane is hidden, which stops the senders' encoders.
func (v *videoPane) askForSize() {
	share := image.Rect(0, 0, v.area.Dx()/max(len(v.status.Peers), 1), v.area.Dy())
	if want := v.surface.detail(share); want != v.asked {
		v.asked = want
		v.call.SetVideoSize(want)
	}
}

func (v *videoPane) placeSelf() {
	const minRows = 3
	box := image.Rect(0, 0, v.area.Dx()*3/10, v.area.Dy()*3/10)
	if v.hideSelf || box.Dy() < minRows {
		return
	}
	if picture := v.surface.Fit(v.pictureSize(v.status.Self), box); !picture.Empty() {
		framed := picture.Inset(-1)
		v.self = framed.Add(v.area.Max.Sub(framed.Max))
	}
}

// pictureSize is zero if the member has no picture to show.
func (v *videoPane) pictureSize(member call.Member) (size image.Point) {
	if member.Camera && member.Services.Has(call.Video) && !videoOff(v.shared) {
		v.call.Picture(member.ID, func(img *image.YCbCr) { size = img.Rect.Size() })
	}
	return size
}

func (v *videoPane) slots() []slot {
	var slots []slot
	for _, t := range v.tiles {
		if !t.picture.Empty() {
			slots = append(slots, slot{feed{v.call, t.peer.ID}, graphics.Placement{Area: t.picture, Cover: v.self}})
		}
	}
	if !v.self.Empty() {
		slots = append(slots, slot{feed{v.call, v.status.Self.ID}, graphics.Placement{Area: v.self.Inset(1), Mirror: true}})
	}
	return slots
}

func (v *videoPane) view() []string {
	lines := make([]string, v.area.Dy())
	for _, t := range v.tiles {
		if !t.picture.Empty() {
			v.overlay(lines, placeholders(t.picture), t.picture.Min.Sub(v.area.Min))
			continue
		}
		card := v.card(t)
		v.overlay(lines, card, image.Pt(t.area.Min.X-v.area.Min.X, max(len(lines)-len(card), 0)/2))
	}
	if !v.self.Empty() {
		inset := v.frame(trim{title: v.theme.self.Render("You")}, placeholders(v.self.Inset(1)), v.self.Dx(), v.self.Dy())
		v.overlay(lines, inset, v.self.Min.Sub(v.area.Min))
	}
	return lines
}

// card stands in for a picture, and says why there is none.
func (v *videoPane) card(t tile) []string {
	why := "waiting for a picture…"
	switch {
	case !t.peer.Services.Has(call.Video):
		why = "has switched video off"
	case !t.peer.Camera:
		why = "has no camera"
	}
	width := t.area.Dx()
	lines := []string{v.centre(v.theme.peer.Render(v.truncate(v.oneLine(t.peer.Name), width)), width)}
	for _, line := range v.wrap(why, width) {
		lines = append(lines, v.centre(v.theme.dim.Render(line), width))
	}
	return lines
}

func placeholders(area image.Rectangle) []string {
	return slices.Repeat([]string{strings.Repeat(placeholder, area.Dx())}, area.Dy())
}
