//go:build unix

package ui

import (
	"strings"
	"testing"

	"isc/call"
)

func (s *session) lack(texts ...string) {
	s.t.Helper()
	for _, text := range texts {
		s.await("the end of "+text, func() bool { return !strings.Contains(s.emulator.String(), text) })
	}
}

func castOf(t *testing.T, sending bool) *fakeCall {
	c, cast := callFor(t), &call.CastStatus{Sending: sending}
	cast.Audience, cast.Loss, cast.Unrepaired, cast.Worst = 12, 0.05, 0.001, 0.4
	c.status.Cast = cast
	if sending {
		c.status.Peers, c.status.Invite = nil, "isc://cast"
	}
	return c
}

func TestASenderSeesItselfTheInviteAndTheAudience(t *testing.T) {
	s := start(t, castOf(t, true), 100, 30)
	s.see("isc watch", "isc://cast", "12 watching", "5.0% → 0.1%", "40.0%", "mic ·")
	s.seeWhitePictures()
	s.lack("Send file", "Control", "Board")
}

func TestAWatcherHasNoControlsForSending(t *testing.T) {
	s := start(t, castOf(t, false), 100, 30)
	s.see("Peer", "Reception", "5.0% → 0.1%", "repair is paused")
	s.seeWhitePictures()
	s.lack("Mute", "Send file", "Control", "You", "mic")
	s.send("\x07")
	s.see("/record")
	s.lack("/mute")
}

func TestARecordingShowsOverEveryPane(t *testing.T) {
	c := callFor(t)
	c.status.Peers[0].Recording = true
	s := start(t, c, 40, 12)
	s.send("\x07")
	s.see("Esc closes", "REC  Being recorded by Peer")
}

func TestPathsUnderHomeAreShortened(t *testing.T) {
	t.Setenv("HOME", "/home/ada")
	got := tilde(`/home/ada/a, "/home/ada/b", /home/adam/c and /mnt/home/ada/d`)
	if want := `~/a, "~/b", /home/adam/c and /mnt/home/ada/d`; got != want {
		t.Errorf("got %s", got)
	}
}
