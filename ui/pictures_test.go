//go:build unix

package ui

import (
	"bytes"
	"image"
	"os"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
	uv "github.com/charmbracelet/ultraviolet"

	"isc/call"
	"isc/ui/graphics"
)

func TestKittyIsChosenByItsAnswersAndLeavesNothing(t *testing.T) {
	s := start(t, callFor(t), 80, 24)
	s.seeWhitePictures()
	s.send("\x1bP>|kitty(0.26.5)\x1b\\")
	s.await("the query", func() bool { return bytes.Contains(s.output, []byte("a=q")) })
	s.send("\x1b_Gi=1;OK\x1b\\\x1b_Gi=2;EBADF\x1b\\")
	s.await("inline pictures", func() bool { return bytes.Contains(s.output, []byte("o=z")) })
	s.see("Type a message")
	s.cancel()
	s.await("their deletion", func() bool {
		return bytes.LastIndex(s.output, []byte("a=d")) > bytes.LastIndex(s.output, []byte("a=T"))
	})
}

func sixelModel(c *fakeCall) *model {
	m := newModel(c.conference(), newDisplay(os.Stdout))
	m.terminal.noteAnswer(uv.PrimaryDeviceAttributesEvent{63, 4})
	m.Update(uv.CellSizeEvent{Width: 10, Height: 20})
	m.Update(tea.ColorProfileMsg{Profile: colorprofile.TrueColor})
	m.Update(tea.WindowSizeMsg{Width: 100, Height: 30})
	return m
}

func TestSenderIsAskedForWhatIsShown(t *testing.T) {
	c := callFor(t)
	m := sixelModel(c)
	pane, whole, press := image.Pt(680, 500), image.Pt(980, 500), tea.MouseClickMsg{X: 9, Y: 9, Button: tea.MouseLeft}
	for i, step := range []struct {
		msg  tea.Msg
		want image.Point
	}{
		{press, pane},
		{press, whole},
		{tea.KeyPressMsg{Code: tea.KeyF1}, image.Point{}},
		{tea.KeyPressMsg{Code: tea.KeyEscape}, whole},
		{tea.KeyPressMsg{Code: tea.KeyF9}, pane},
		{tooSlow{}, image.Pt(272, 200)},
		{tea.KeyPressMsg{Code: 'l', Mod: tea.ModCtrl}, pane},
	} {
		if m.Update(step.msg); c.Status().Self.VideoSize != step.want {
			t.Errorf("step %d: asked for %v, want %v", i, c.Status().Self.VideoSize, step.want)
		}
	}
}

func TestMessagesShowBesideAnEnlargedPane(t *testing.T) {
	m := sixelModel(callFor(t))
	m.Update(tea.KeyPressMsg{Code: tea.KeyF9})
	m.Update(call.Text{From: "Peer", Text: "psst"})
	if view := m.View().Content; !strings.Contains(view, "Peer: psst") || m.surface.mode != graphics.Sixel {
		t.Errorf("in mode %v got\n%s", m.surface.mode, view)
	}
}

func TestOnlyLastingDelayIsLag(t *testing.T) {
	r := newReceipts()
	for i, delay := range []time.Duration{5 * time.Second, 0, time.Second, time.Second, time.Second} {
		if r.noteDelay(delay); r.lagging() != (i == 4) {
			t.Errorf("wrong after frame %d", i)
		}
	}
}
