package call

import (
	"crypto/ecdh"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport"
)

func (r *rig) group(n int) (people []*person) {
	people = append(people, r.host(quiet("P0")))
	for i := 1; i < n; i++ {
		people = append(people, r.join(people[0], quiet(fmt.Sprint("P", i))))
	}
	time.Sleep(time.Second)
	return people
}

// part sets the loss between each of one side and each of the other, both ways.
func (r *rig) part(one, other []*person, loss float64) {
	for _, a := range one {
		for _, b := range other {
			set := func(p *netsim.Pipe) { p.Loss = loss }
			r.network.With(a.conn.Addr().Addr(), b.conn.Addr().Addr(), set)
			r.network.With(b.conn.Addr().Addr(), a.conn.Addr().Addr(), set)
		}
	}
}

// together requires one call of exactly these people, with the first as its host.
func (r *rig) together(people ...*person) {
	r.Helper()
	words := fmt.Sprint("at ", time.Now())
	r.check(people[len(people)-1].Do(words))
	time.Sleep(time.Second)
	for i, p := range people {
		s := p.Status()
		heard := slices.ContainsFunc(eventsOf[Text](p), func(t Text) bool { return t.Text == words })
		if !heard || len(s.Peers) != len(people)-1 || (s.Self.ID == transport.Host) != (i == 0) || (s.Invite != "") != (i == 0) {
			r.Fatalf("%s heard: %v; is %d, with %+v; ended: %v", s.Self.Name, heard, s.Self.ID, s.Peers, eventsOf[Ended](p))
		}
	}
}

func TestTheCallIsHandedOnFromHostToHost(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 25 * time.Millisecond, Loss: 0.02}, func(r *rig) {
		people := r.group(5)
		for ; len(people) > 2; people = people[1:] {
			r.check(people[0].Do("/line 1 2 3 4"))
			r.check(people[0].Do("/leave"))
			time.Sleep(2 * time.Second)
			// The guests reach their new host in any order, which is then their order of succession.
			slices.SortFunc(people[1:], func(a, b *person) int { return int(a.roster.View().Self.Serial) - int(b.roster.View().Self.Serial) })
			r.together(people[1:]...)
		}
		if n := people[1].shapes(); n != 3 {
			r.Errorf("%d shapes are left", n)
		}
		r.together(people[0], people[1], r.join(people[0], quiet("Newcomer")))
		r.check(people[0].Do("/quit"))
		time.Sleep(time.Second)
		if len(eventsOf[Ended](people[1])) != 1 {
			r.Error("/quit did not end the call")
		}
	})
}

func TestTheLockAndTheBansOutliveTheHost(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		people, mal := r.group(3), quiet("Mal")
		mal.Identity, _ = ecdh.X25519().GenerateKey(rand.Reader)
		r.join(people[0], mal)
		for _, line := range []string{"/remove Mal", "/lock", "/leave"} {
			r.check(people[0].Do(line))
		}
		time.Sleep(2 * time.Second)
		r.together(people[1:]...)
		for want, options := range map[string]Options{"locked": quiet("Di"), "removed": mal} {
			if _, err := r.tryJoin(people[1], options); err == nil || !strings.Contains(err.Error(), want) {
				r.Errorf("got %v, want %q", err, want)
			}
		}
	})
}

func TestGuestsCarryOnWithoutASilentHostWhoThenComesBack(t *testing.T) {
	for _, n := range []int{3, 4, 8} {
		simulate(t, lan, func(r *rig) {
			people := r.group(n)
			r.part(people[:1], people[1:], 1)
			r.check(people[2].Do("typed meanwhile"))
			time.Sleep(9 * time.Second)
			r.together(people[1:]...)
			if !slices.Contains(eventsOf[Text](people[1]), Text{From: "P2", Text: "typed meanwhile"}) {
				r.Error("a message was lost with the host")
			}
			time.Sleep(time.Minute)
			r.part(people[:1], people[1:], 0)
			time.Sleep(time.Duration(n) * knockTime)
			r.together(append(people[1:], people[0])...)
		})
	}
}

func TestAMinorityThatIsCutOffWaitsForItsHost(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		people := r.group(5)
		minority, rest := people[1:3], []*person{people[0], people[3], people[4]}
		r.part(minority, rest, 1)
		time.Sleep(time.Minute)
		r.part(minority, rest, 0)
		time.Sleep(3 * time.Second)
		r.together(people...)
	})
}

func TestAHostLeftInTheMinorityBringsItsGuestsAlong(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		people := r.group(5)
		majority, rest := people[1:4], []*person{people[0], people[4]}
		r.part(majority, rest, 1)
		time.Sleep(time.Minute)
		r.part(majority, rest, 0)
		time.Sleep(20 * time.Second)
		r.together(append(people[1:], people[0])...)
	})
}
