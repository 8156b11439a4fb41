//go:build unix

package ui

import (
	"errors"
	"slices"
	"testing"
	"time"

	"isc/call"
)

func TestWhatHangingUpCausesIsSaidAfterTheScreen(t *testing.T) {
	for name, hangUp := range map[string]func(*session){
		"by key":    func(s *session) { s.send("\x03") },
		"by signal": func(s *session) { s.cancel() },
	} {
		t.Run(name, func(t *testing.T) {
			c := callFor(t)
			c.closing = []call.Event{call.Recording{Path: "talk.mp4"}, call.Saved{Path: "talk.mp4"}}
			s := start(t, c, 80, 24)
			s.see("Type a message")
			hangUp(s)
			want := []string{"The recording is in talk.mp4", "Call ended: you hung up."}
			if err := s.wait(); err != nil || !slices.Equal(s.exitReport, want) {
				t.Errorf("Run returned %q and %v", s.exitReport, err)
			}
		})
	}
}

func TestOnlyProblemsTooLateToReadAreRepeated(t *testing.T) {
	var p exitReport
	closed := time.Unix(1000, 0)
	p.note(call.Problem{Err: errors.New("no camera")}, closed.Add(-time.Minute))
	p.note(call.Problem{Err: errors.New("the disk is full")}, closed.Add(-time.Second))
	p.note(call.Problem{Err: errors.New("so is the other")}, closed.Add(time.Minute))
	p.note(call.Ended{Err: errors.New("lost")}, closed.Add(time.Minute))
	if got, want := p.lines(closed, false), []string{"Warning: the disk is full", "Warning: so is the other"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
