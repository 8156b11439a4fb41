//go:build unix

package ui

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
	"go.uber.org/goleak"
	"golang.org/x/sys/unix"
	"pgregory.net/rapid"

	"isc/call"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m,
		// Bubbletea leaves a pending tick to expire.
		goleak.IgnoreAnyFunction("charm.land/bubbletea/v2.Tick.func1"),
		goleak.IgnoreAnyFunction("charm.land/bubbletea/v2.(*Program).execBatchMsg"),
		// If input arrives just as it quits, its reader blocks for good on a channel that only it can reach.
		goleak.IgnoreTopFunction("github.com/charmbracelet/ultraviolet.(*TerminalReader).sendEvents"),
		goleak.IgnoreTopFunction("charm.land/bubbletea/v2.(*Program).shutdownInput.func1"))
}

func TestTypingKeysAndClicks(t *testing.T) {
	c := callFor(t)
	s := start(t, c, 80, 24)
	s.see("● Peer", "rtt", "loss", "cam on")
	s.send("héllo 世界\r\x1b[A!\r\x1b[200~two\nlines\x1b[201~\r/mu\t\r")
	s.see("F2 Unmute", "muted")
	s.send("\x1b[<0;14;1M\x1b[<0;14;1m")
	s.see("F2 Mute")
	s.send("/wrong\r")
	s.see("! no such command", "› /wrong")
	s.send("\x03")
	if err := s.wait(); err != nil || !c.got("héllo 世界", "héllo 世界!", "two\nlines", "/mute", "/unmute", "/quit") {
		t.Errorf("the call got %q, and Run returned %v", c.lines, err)
	}
}

func TestPicturesSurviveChatHelpAndResize(t *testing.T) {
	c := callFor(t)
	s := start(t, c, 80, 24)
	s.see("You", "Type a message")
	for i := range 40 {
		c.events <- call.Text{From: "Peer", Text: fmt.Sprint("message ", i)}
		s.see(fmt.Sprint("message ", i))
	}
	cells := s.seeWhitePictures()
	s.send("\x07")
	s.see("Esc closes")
	s.await("no debris", func() bool { return s.cells(255) == 0 })
	s.send("\x07draft")
	s.see("› draft")
	s.resize(40, 12)
	s.await("the small screen", func() bool { return s.emulator.CellAt(39, 9).Content == "╯" })
	s.see("message 39", "› draft", "F10")
	s.seeWhitePictures()
	s.resize(80, 24)
	c.film(16)
	s.await("the next frame in the same cells", func() bool { return s.cells(0) == cells && s.cells(255) == 0 })
}

func TestMouseFloodScrollsAndTypesNothing(t *testing.T) {
	c := callFor(t)
	s := start(t, c, 80, 24)
	c.events <- call.Text{From: "Peer", Text: "first" + strings.Repeat("\nfiller", 100) + "\nlast"}
	s.see("last")
	s.send(strings.Repeat("\x1b[<64;70;10M\x1b[<32;20;10M", 200) + "x")
	s.see("first", "› x")
	s.send("\r")
	s.see("last")
	if !c.got("x") {
		t.Errorf("the call got %q", c.lines)
	}
}

func TestSlowTerminalGetsFewerFrames(t *testing.T) {
	c := callFor(t)
	s := start(t, c, 80, 24)
	s.seeWhitePictures()
	s.hold(true)
	for i := range 20 {
		c.film(uint8(30 + 10*i))
		time.Sleep(framePeriod)
	}
	c.film(16)
	s.send("hi\r")
	s.await("typing to get through", func() bool { return c.got("hi") })
	s.await("few frames in the buffer", func() bool {
		return bytes.Count(s.output[s.shown:], []byte(ansi.RequestPrimaryDeviceAttributes)) <= maxUnanswered
	})
	s.hold(false)
	s.await("the newest frame", func() bool { return s.cells(0) > 0 })
}

func TestInviteIsWholeAndCopied(t *testing.T) {
	c := callFor(t)
	invite := "isc://" + strings.Repeat("0123456789", 9)
	c.status.Peers, c.status.Invite = nil, invite
	c.events <- call.Problem{Err: errors.New("there is no camera")}
	s := start(t, c, 40, 12)
	s.see(invite[:40]+"\n"+invite[40:80]+"\n"+invite[80:], "Waiting", "! there is no camera")
	s.send("\x19")
	s.await("the invite in one piece, and on the clipboard", func() bool {
		return bytes.Contains(s.output, []byte(invite)) && bytes.Contains(s.output, []byte(ansi.SetSystemClipboard(invite)))
	})
}

func TestEndingLeavesTheTerminalClean(t *testing.T) {
	failure := errors.New("timed out")
	for name, end := range map[string]func(*session, *fakeCall) error{
		"at once": func(s *session, _ *fakeCall) error { s.cancel(); return nil },
		"in mid-call": func(s *session, c *fakeCall) error {
			s.seeWhitePictures()
			c.film(16)
			c.end(call.Ended{Err: failure})
			return failure
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := callFor(t)
			s := start(t, c, 80, 24)
			if want := end(s, c); !errors.Is(s.wait(), want) {
				t.Errorf("Run returned %v, want %v", s.wait(), want)
			}
			_, _ = s.tty.WriteString("prompt")
			s.await("a bare prompt", func() bool {
				return !s.emulator.IsAltScreen() && strings.TrimSpace(s.emulator.String()) == "prompt"
			})
			_, _ = term.MakeRaw(s.tty.Fd())
			if n, _ := unix.Poll([]unix.PollFd{{Fd: int32(s.tty.Fd()), Events: unix.POLLIN}}, 50); n > 0 {
				t.Error("replies were left for the shell")
			}
		})
	}
}

func TestAnyTextAtAnySizeIsHarmlessAndKeepsBordersStraight(t *testing.T) {
	pieces := rapid.SampledFrom([]string{
		"word", " ", "\n", "\t", "世界", "👩‍👩‍👧", "❤️", "👍🏽", "🇳🇿", "e\u0301", "हिन्दी", "\x1b[2J", "\r", "\u202e", "\u009b", "\xff",
	})
	text := rapid.Map(rapid.SliceOfN(pieces, 0, 40), func(p []string) string { return strings.Join(p, "") })
	rapid.Check(t, func(t *rapid.T) {
		c := callFor(t)
		c.status.Peers[0].Name = text.Draw(t, "name")
		m := newModel(c.conference(), newDisplay(os.Stdout))
		m.method = rapid.SampledFrom([]ansi.Method{ansi.WcWidth, ansi.GraphemeWidth}).Draw(t, "method")
		width, height := rapid.IntRange(1, 200).Draw(t, "width"), rapid.IntRange(1, 60).Draw(t, "height")
		m.Update(tea.WindowSizeMsg{Width: width, Height: height})
		m.Update(call.Text{From: c.status.Peers[0].Name, Text: text.Draw(t, "message")})
		m.Update(tea.PasteMsg{Content: text.Draw(t, "draft")})
		c.status.Self.Services = rapid.SliceOfDistinct(rapid.SampledFrom(call.AllServices()), rapid.ID).Draw(t, "services")
		c.status.Chat.Drafts = []call.Draft{{From: c.status.Peers[0].Name, Text: text.Draw(t, "live")}}
		m.Update(drawingChanged{})
		for _, key := range rapid.SliceOfN(rapid.SampledFrom([]rune("12345zs")), 0, 4).Draw(t, "keys") {
			m.Update(tea.KeyPressMsg{Code: key, Mod: tea.ModAlt})
		}
		view := m.View().Content
		if strings.ContainsAny(view, "\r\u202e\u009b") || strings.Contains(view, "\x1b[2J") {
			t.Fatalf("unsafe view %q", view)
		}
		rows := strings.Split(view, "\n")
		for y, row := range rows {
			framed := y > 0 && y < len(rows)-2
			if got := m.width(row); width >= 40 && height >= 12 && (got > width || framed && got != width) {
				t.Fatalf("row %d is %d wide: %q", y, got, ansi.Strip(row))
			}
		}
	})
}

func TestHistoryIsBounded(t *testing.T) {
	chat := &chatPane{basePane: basePane{shared: &shared{}}}
	for range maxEntries + 10 {
		chat.update(call.Text{Text: "hello"})
	}
	if len(chat.entries) != maxEntries {
		t.Errorf("kept %d entries", len(chat.entries))
	}
	for range 20 {
		chat.update(call.Text{Text: strings.Repeat("x", 64<<10)})
	}
	if len(chat.entries) != maxHistorySize/(64<<10) {
		t.Errorf("kept %d large entries", len(chat.entries))
	}
}

func TestStatistics(t *testing.T) {
	c := callFor(t)
	c.status.Voice.LossBefore, c.status.Voice.Protection, c.status.Voice.Skipped = 0.2, "parity 4", 7
	s := start(t, c, 80, 24)
	s.see("● Peer")
	s.send("\x1bs")
	s.see("Statistics", "20.0% ██", "parity 4", "7 skipped", "Chat")
}

func TestPushToTalk(t *testing.T) {
	c := callFor(t)
	s := start(t, c, 80, 24)
	s.see("● Peer")
	s.send("\x1bp ")
	s.await("the microphone open and shut", func() bool { return c.got("/mute", "/unmute", "/mute") })
	s.send("a b")
	s.see("› a b")
}
