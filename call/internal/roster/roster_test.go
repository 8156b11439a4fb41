package roster

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"isc/transport"
)

var seven = append(slices.Clone(masked), "poll")

func host(observer func(Change)) *Roster {
	return New(Member{Name: "Ada", Services: seven, Features: seven}, MaxGuests, observer)
}

func admit(r *Roster, a Applicant) (m Member, err error) {
	err = r.Admit(a, func(admitted Member) { m = admitted })
	return m, err
}

func TestIDsAndNamesStayDistinctAndChangesAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		present := 0
		r := host(func(c Change) { present += len(c.Joined()) - len(c.Left()) })
		var ever []Member
		t.Repeat(map[string]func(*rapid.T){
			"join": func(t *rapid.T) {
				full := len(r.View().Others) == MaxGuests
				m, err := admit(r, Applicant{Member: Member{Name: rapid.SampledFrom([]string{"ada", "Bob", "BOB", ""}).Draw(t, "name")}})
				if errors.Is(err, errFull) != full {
					t.Fatalf("full is %v, and the answer %v", full, err)
				}
				if err == nil {
					ever = append(ever, m)
				}
			},
			"leave": func(t *rapid.T) {
				if len(ever) == 0 {
					t.Skip()
				}
				m := rapid.SampledFrom(ever).Draw(t, "who")
				holder := r.View().Member(m.ID)
				r.Remove(m, "")
				if stays := holder.Serial != 0 && holder.Serial != m.Serial; r.View().Present(m.ID) != stays {
					t.Fatalf("removing %+v while %+v had the ID", m, holder)
				}
			},
			"": func(t *rapid.T) {
				ids, names := map[transport.Participant]bool{0: true}, map[string]bool{"ada": true}
				for _, m := range r.View().Others {
					ids[m.ID], names[strings.ToLower(m.Name)] = true, true
				}
				if len(ids) != present+1 || len(names) != present+1 {
					t.Fatalf("%d are present, in %+v", present, r.View().Others)
				}
			},
		})
	})
}

func TestWhoMayComeIn(t *testing.T) {
	r := host(func(Change) {})
	r.Ban([]byte("mal"))
	r.UpdateSelf(func(self *Member) { self.Locked = true })
	for want, a := range map[error]Applicant{errLocked: {}, errRemoved: {Member: Member{Key: []byte("mal")}, Returning: true}, nil: {Returning: true}} {
		if _, err := admit(r, a); !errors.Is(err, want) {
			t.Errorf("%+v: got %v, want %v", a, err, want)
		}
	}
}

func TestAGuestCannotClaimANameOrAFeature(t *testing.T) {
	r := host(func(Change) {})
	before := r.View()
	bob, _ := admit(r, Applicant{Member: Member{Name: "Bob", Features: masked}})
	r.UpdateGuest(bob, Member{Name: "Ada", ID: 9, Muted: true, Features: seven, Services: Set{"poll", "text", "unknown"}})
	if got := r.View().Member(bob.ID); got.Name != "Bob" || !got.Muted || !slices.Equal(got.Services, Set{"text"}) {
		t.Errorf("got %+v", got)
	}
	select {
	case <-before.Stale():
	default:
		t.Error("the old view is not stale")
	}
}

func TestLaterServicesLeaveTheMaskInOneByte(t *testing.T) {
	data := Message{Member: &Member{Services: Set{"poll", "image", "voice"}, Features: seven}}.Encode()
	var first struct{ Member struct{ Services uint8 } }
	var now Message
	if err := errors.Join(json.Unmarshal(data, &first), json.Unmarshal(data, &now)); err != nil {
		t.Fatal(err)
	}
	if first.Member.Services != 0b100001 || !slices.Equal(now.Member.Services, Set{"voice", "image", "poll"}) {
		t.Errorf("%s was read as %+v and %+v", data, first, now.Member)
	}
}

func FuzzMessage(f *testing.F) {
	f.Add([]byte(`{"roster":[{"id":0,"name":"a","services":255,"more_services":["poll"]},{"id":200}],"you":1}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var m Message
		if json.Unmarshal(data, &m) != nil {
			return
		}
		r := host(func(Change) {})
		r.Adopt(m.Roster, 1, masked, nil)
		for _, other := range r.View().Others {
			if other.ID >= transport.Everyone || other.ID == 1 || len(other.Services) > len(seven) || other.Name != CleanName(other.Name) {
				t.Errorf("took %+v", other)
			}
		}
	})
}
