package call

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/call/internal/roster"
	"isc/internal/testing/netsim"
	"isc/services/imageedit"
	"isc/transport"
)

// pictures counts the participants of whom p has a picture.
func (p *person) pictures() (n int) {
	for _, m := range p.Status().Peers {
		if p.Video().Picture(m.ID, func(*image.YCbCr) {}) {
			n++
		}
	}
	return n
}

func TestEightShareAllSixServices(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 10 * time.Millisecond, Loss: 0.03}, func(r *rig) {
		people := []*person{r.host(r.equipped("P0"))}
		for i := 1; i <= roster.MaxGuests; i++ {
			options := r.equipped(fmt.Sprint("P", i))
			if i > 2 {
				options.Mic = none // decoding is what makes this test slow
			}
			people = append(people, r.join(people[0], options))
		}
		if _, err := r.tryJoin(people[0], quiet("ninth")); err == nil || !strings.Contains(err.Error(), "full") {
			r.Errorf("a ninth: %v", err)
		}
		speaker := people[3]
		speaker.useAll(r.samplePNG())
		time.Sleep(1500 * time.Millisecond)
		for _, p := range people {
			if got := p.got(0); p != speaker && got != everything || p.pictures() != roster.MaxGuests {
				r.Errorf("%s got %06b and sees %d", p.Status().Self.Name, got, p.pictures())
			}
		}
		if texts := eventsOf[Text](people[5]); len(texts) != 1 || texts[0].From != "P3" {
			r.Errorf("P5 read %+v", texts)
		}
	})
}

func TestAGuestCannotSpeakAsAnother(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		bob, impostor := r.join(ada, quiet("Bob")), r.join(ada, quiet("ada"))
		forged := transport.Route{Media: transport.Text, From: transport.Host, To: transport.Everyone}
		r.check(impostor.firstLink().SendMessage(r.Context(), forged, []byte("\x01I am the host")))
		expect(r, bob, Text{From: "ada 2", Text: "I am the host"})
	})
}

func TestLockRemoveAndSendToOne(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada, options := r.host(quiet("Ada")), quiet("Cy")
		options.Downloads, options.AcceptFiles = r.TempDir(), true
		bob, cy := r.join(ada, quiet("Bob")), r.join(ada, options)
		time.Sleep(time.Second)
		r.check(bob.Do("/sendto cy " + r.samplePNG()))
		r.check(ada.Do("/lock"))
		if _, err := r.tryJoin(ada, quiet("Di")); err == nil || !strings.Contains(err.Error(), "locked") {
			r.Errorf("joining a locked call: %v", err)
		}
		time.Sleep(time.Second)
		if !cy.got(0).Has(ServiceFiles) || len(eventsOf[File](ada)) > 0 || !errors.Is(bob.Do("/remove Cy"), errNotHost) {
			r.Error("the file did not go to Cy alone, or a guest could remove another")
		}
		r.check(ada.Do("/remove Bob"))
		expect(r, bob, Ended{Reason: "the host removed you from the call"})
		expect(r, cy, Left{Peer: "Bob"})
	})
}

func TestALateJoinerStartsFromTheCache(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(lively("Ada"))
		bob := r.join(ada, lively("Bob"))
		r.check(bob.Do("/image open " + r.samplePNG()))
		time.Sleep(5 * time.Second)
		keys := func() int { return ada.Status().Video.KeyFrames + bob.Status().Video.KeyFrames }
		before, options := keys(), quiet("Cy")
		options.VideoSize = image.Pt(160, 90)
		cy := r.join(ada, options)
		if time.Sleep(100 * time.Millisecond); cy.pictures() != 2 {
			r.Errorf("after 100 ms the newcomer sees %d", cy.pictures())
		}
		time.Sleep(2 * time.Second)
		if rate := cy.Status().Video.FrameRate; keys() != before || rate < 28 || rate > 32 {
			r.Errorf("%d more key frames; the newcomer is at %v fps", keys()-before, rate)
		}
		cy.Image().View(func(s imageedit.Scene) {
			if s.Size != image.Pt(40, 30) {
				r.Errorf("the newcomer's image is %v", s.Size)
			}
		})
	})
}

func TestOneSlowGuestDoesNotDegradeTheOthers(t *testing.T) {
	for _, bad := range []netsim.Conditions{{Delay: 50 * time.Millisecond, Rate: 150e3, Queue: time.Second, Loss: 0.1}, {Loss: 1}} {
		simulate(t, lan, func(r *rig) {
			ada := r.host(lively("Ada"))
			options := quiet("Slow")
			options.VideoSize = image.Pt(160, 90)
			bob, slow := r.join(ada, lively("Bob")), r.join(ada, options)
			time.Sleep(3 * time.Second)
			before := bob.Status()
			r.network.With(ada.conn.Addr().Addr(), slow.conn.Addr().Addr(), func(p *netsim.Pipe) { p.Conditions = bad })
			for range 60 { // more than a link's backlog
				r.check(bob.Do(strings.Repeat("x", 60_000)))
				time.Sleep(20 * time.Millisecond)
			}
			time.Sleep(9 * time.Second)
			after, texts := bob.Status(), eventsOf[Text](ada)
			if shown := after.Video.Shown - before.Video.Shown; shown < 290 || after.Voice.LossAfter > 0 || len(texts) != 60 ||
				after.Link.Received[ServiceVideo] < before.Link.Received[ServiceVideo]/2 || after.Video.KeyFrames > before.Video.KeyFrames+4 {
				r.Errorf("%d pictures and %d messages; before %+v, after %+v", shown, len(texts), before, after)
			}
			if slices.ContainsFunc(after.Peers, func(m Member) bool { return m.Name == "Ada" && m.Lost }) {
				r.Error("the host is shown as lost")
			}
		})
	}
}

// The roster and the chat are ordered apart, so on a lossy link a message can overtake its sender's introduction.
func TestChatKeepsItsNameOnceIDsWrap(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		bob := r.join(ada, quiet("Bob"))
		r.network.With(ada.conn.Addr().Addr(), bob.conn.Addr().Addr(), func(p *netsim.Pipe) { p.Loss = 0.4 })
		var want []Text
		for i := range 60 {
			name := fmt.Sprint("Guest ", i)
			guest := r.join(ada, quiet(name))
			r.check(guest.Do(name))
			want = append(want, Text{From: name, Text: name})
			time.Sleep(2 * time.Second)
			guest.Close()
		}
		expect(r, bob, want...)
	})
}

func TestChatThatIsReadLateKeepsItsName(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		bob, err := Join(r.Context(), ada.Status().Invite, Options{Network: Network{Conn: r.socket()}})
		r.check(err)
		for i := range 100 { // Bob reads nothing meanwhile, so their messages wait.
			name := fmt.Sprint("Guest ", i)
			guest := r.join(ada, quiet(name))
			r.check(guest.Do(name))
			time.Sleep(100 * time.Millisecond)
			guest.Close()
		}
		reader := r.follow(bob, nil)
		time.Sleep(time.Second)
		texts := eventsOf[Text](reader)
		if len(texts) != 100 || slices.ContainsFunc(texts, func(t Text) bool { return t.From != t.Text }) {
			r.Errorf("Bob read %v", texts)
		}
	})
}
