package call

import (
	"slices"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/netsim"
)

var lan = netsim.Conditions{Delay: time.Millisecond}

func TestACallCarriesVoiceVideoAndTextOverALossyNetwork(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 20 * time.Millisecond, Loss: 0.1}, func(r *rig) {
		ada := r.host(lively("Ada"))
		r.check(ada.Do("early"))
		bob := r.join(ada, lively("Bob\x1b[2J"))
		r.check(bob.Do("//héllo 世界\r"))
		expect(r, ada, Text{From: "Ada", Text: "early", Own: true, ID: 1}, Text{From: "Bob␛[2J", Text: "/héllo 世界␍"})
		if !slices.Contains(eventsOf[Text](bob), Text{From: "Ada", Text: "early"}) {
			r.Error("a message typed before the guest came was lost")
		}
		for _, p := range []*person{ada, bob} {
			if s := p.Status(); s.Voice.Received < 200 || s.Video.Shown < 40 || !s.Peers[0].Camera || !s.Peers[0].Mic {
				r.Errorf("after three seconds: %+v", s)
			}
		}
		r.check(ada.Do("/quit"))
		expect(r, bob, Ended{Reason: "Ada hung up"})
	})
}

func TestTheHostWaitsOnAfterAGuestLeaves(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		r.join(ada, quiet("Bob")).Close()
		expect(r, ada, Left{"Bob", "hung up"})
		r.join(ada, quiet("Cy"))
		expect(r, ada, Connected{"Bob"}, Connected{"Cy"})
	})
}

func TestAnOutageIsShownAndSurvivedUntilTheTimeOut(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		bob := r.join(ada, quiet("Bob"))
		r.network.Set(netsim.Conditions{Loss: 1})
		r.check(bob.Do("still there?"))
		time.Sleep(9 * time.Minute)
		if silence := bob.Status().Peers[0].Silence; (silence - 9*time.Minute).Abs() > time.Second {
			r.Errorf("the host has been silent for %v", silence)
		}
		r.network.Set(lan)
		expect(r, ada, Text{From: "Bob", Text: "still there?"})
		expect(r, bob, LinkChanged{"Ada", true}, LinkChanged{"Ada", false})

		r.network.Set(netsim.Conditions{Loss: 1})
		time.Sleep(defaultReconnect + 5*time.Second)
		expect(r, ada, Left{"Bob", "the connection was lost"})
		if ended := bob.Close(); ended.Err == nil {
			r.Errorf("the guest's call ended with %+v", ended)
		}
	})
}

func TestAMissingDeviceIsNamedAndTheCallGoesOn(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		options := quiet("Ada")
		options.Mic, options.Camera = "absent.wav", "absent.y4m"
		ada := r.host(options)
		r.check(r.join(ada, quiet("Bob")).Do("hello"))
		expect(r, ada, Text{From: "Bob", Text: "hello"})
		var said string
		for _, p := range eventsOf[Problem](ada) {
			said += p.Err.Error() + "\n"
		}
		if strings.Count(said, "\n") != 2 || !strings.Contains(said, "absent.wav") || !strings.Contains(said, "absent.y4m") {
			r.Errorf("the problems were:\n%s", said)
		}
	})
}

func TestMistypedCommandsSayWhatToType(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		for line, want := range map[string]string{
			"/on": "/on SERVICE", "/mute now": "usage", "/off smell": "voice", "/dance": "/help",
			strings.Repeat("x", 70_000): "64 KiB",
		} {
			if err := ada.Do(line); err == nil || !strings.Contains(err.Error(), want) {
				r.Errorf("%.20s: got %v, want %q", line, err, want)
			}
		}
	})
}

func TestServicesAnswerToTheNamesOfTheirPanes(t *testing.T) {
	for name, want := range map[string]Service{"Chat": ServiceText, " board": ServiceWhiteboard, "": ""} { //nolint:gocritic // The space is what is tested.
		if got, err := ParseService(name); got != want || (err == nil) != (want != "") {
			t.Errorf("%q: got %q, %v", name, got, err)
		}
	}
}

func TestEventsCanBeReadInSeveralLoops(t *testing.T) {
	c, err := newCall(Options{}, features())
	if err != nil {
		t.Fatal(err)
	}
	c.begin().Notify("one")
	c.Close()
	var got []Event
	for range 3 {
		for e := range c.Events(t.Context()) {
			got = append(got, e)
			break
		}
	}
	if !slices.Equal(got, []Event{Notice{"one"}, hungUp}) {
		t.Errorf("got %v", got)
	}
}
