//go:build unix

package ui

import (
	"fmt"
	"image"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"pgregory.net/rapid"

	"isc/call"
	"isc/services/filexfer"
	"isc/transport"
	"isc/ui/graphics"
)

func groupOf(t *testing.T, size int) *fakeCall {
	c := callFor(t)
	c.status.Peers = nil
	for id := 1; id < size; id++ {
		peer := c.status.Self
		peer.ID, peer.Name = transport.Participant(id), fmt.Sprint("Guest ", id)
		c.status.Peers = append(c.status.Peers, peer)
	}
	return c
}

func TestTilesFitAndDoNotOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		area := image.Rect(1, 2, 1+rapid.IntRange(12, 300).Draw(t, "width"), 2+rapid.IntRange(3, 90).Draw(t, "height"))
		count := rapid.IntRange(2, 8).Draw(t, "count")
		tiles := surface{mode: graphics.Blocks}.grid(area, count)
		if len(tiles) != count {
			t.Fatalf("%d tiles", len(tiles))
		}
		for i, tile := range tiles {
			for _, other := range tiles[:i] {
				if tile.Empty() || !tile.In(area) || !other.In(area) || tile.Overlaps(other) {
					t.Fatal(tiles)
				}
			}
		}
	})
}

func TestAGroupIsNamedMarkedAndAskedForTiles(t *testing.T) {
	c := groupOf(t, 8)
	c.status.Voice.Speaking[3] = true
	c.status.Files = []call.File{{Transfer: filexfer.Transfer{ID: 1, Peer: 2, Name: "notes", Incoming: true}}}
	s := start(t, c, 120, 40)
	s.see("▶ Guest 3", "Guest 7", "You", "notes from Guest 2")
	s.seeWhitePictures()
	if size := c.Status().Self.VideoSize; size.X == 0 || size.X > 4*120/3 {
		t.Errorf("asked for %v", size)
	}
}

func TestHostLocksRemovesAndSendsToOne(t *testing.T) {
	dir, c := home(t), groupOf(t, 3)
	s := start(t, c, 80, 24)
	s.see("○ lock")
	const down, right = "\x1b[B", "\x1b[C"
	s.send("\x1b4" + down + down + "\r" + down + "\r")
	s.see("Send to Guest 1")
	s.send("\there\r\x1b4" + right + "\r")
	s.see("Enter confirms")
	s.send("\r")
	s.await("the lines", func() bool {
		return c.got("/lock", `/sendto "Guest 2" "`+dir+`/it's here.txt"`, `/remove "Guest 1"`)
	})
}

func TestAChangedKeyWarnsUntilDismissed(t *testing.T) {
	m := sixelModel(callFor(t))
	m.Update(call.Trust{Peer: "Peer", Words: "alpha", New: true})
	if view := m.View().Content; !strings.Contains(view, "alpha") || strings.Contains(view, "WARNING") {
		t.Errorf("a first call:\n%s", view)
	}
	m.Update(call.Trust{Peer: "Peer", Words: "bravo", Changed: true})
	for _, key := range []tea.KeyPressMsg{{Code: tea.KeyEscape}, {Code: tea.KeyF9}, {Code: 'k', Mod: tea.ModAlt}} {
		if m.Update(key); strings.Contains(m.View().Content, "Compare: bravo") != (key.Code != 'k') {
			t.Errorf("after %v:\n%s", key, m.View().Content)
		}
	}
}

func TestAReplyIsNeverALiveDraft(t *testing.T) {
	c := callFor(t)
	m := sixelModel(c)
	m.Update(tea.PasteMsg{Content: " isc:/"})
	if m.Update(tea.PasteMsg{Content: "/secret"}); c.draft != "" {
		t.Errorf("the call was told %q", c.draft)
	}
}
