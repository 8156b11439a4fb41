package start

import (
	"context"
	"reflect"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"isc/internal/reach/identity"
	"isc/internal/reach/invite"
	"isc/internal/reach/lobby"
)

var (
	ada   = lobby.Person{Name: "Ada", Key: []byte{1}}
	bob   = lobby.Person{Name: "Bob", Key: []byte{2}}
	enter = tea.KeyPressMsg{Code: tea.KeyEnter}
)

// A fakeLobby's people accept every call that has not been cancelled.
type fakeLobby struct {
	nearby []lobby.Person
	ring   *lobby.Ring
	rung   string

	offline, anywhere bool
}

func (l *fakeLobby) RingsAnywhere() bool { return l.anywhere }
func (l *fakeLobby) MailboxError() error { return nil }

func (l *fakeLobby) Nearby() []lobby.Person { return l.nearby }
func (l *fakeLobby) Offline() bool          { return l.offline }
func (l *fakeLobby) Missed() []lobby.Event  { return nil }
func (l *fakeLobby) Ringing() *lobby.Ring   { return l.ring }

func (l *fakeLobby) Ring(ctx context.Context, p lobby.Person) (*lobby.Answer, error) {
	l.rung = p.Name
	return &lobby.Answer{}, ctx.Err()
}

func open(t *testing.T, l Lobby) *model {
	t.Helper()
	store, err := identity.Temporary()
	if err != nil {
		t.Fatal(err)
	}
	m := newModel(t.Context(), Options{Lobby: l, Store: store, Name: "Me"})
	send(m, tea.WindowSizeMsg{Width: 200, Height: 24}, refreshDue{})
	return m
}

// send returns the command that the last message gives.
func send(m *model, msgs ...tea.Msg) (cmd tea.Cmd) {
	for _, msg := range msgs {
		_, cmd = m.Update(msg)
	}
	return cmd
}

func shows(t *testing.T, m *model, want string) {
	t.Helper()
	if screen := ansi.Strip(m.View().Content); !strings.Contains(screen, want) {
		t.Fatalf("no %q in:\n%s", want, screen)
	}
}

func chose(t *testing.T, m *model, cmd tea.Cmd, want Choice) {
	t.Helper()
	if cmd == nil || cmd() != (tea.QuitMsg{}) || !reflect.DeepEqual(m.choice, want) {
		t.Fatalf("chose %+v, want to leave with %+v", m.choice, want)
	}
}

func TestAnArrivalDoesNotChangeWhoIsRung(t *testing.T) {
	l := &fakeLobby{}
	m := open(t, l)
	send(m, enter)
	shows(t, m, "Nobody is nearby")

	l.nearby = []lobby.Person{bob}
	send(m, refreshDue{})
	l.nearby = []lobby.Person{ada, bob}
	ring := send(m, refreshDue{}, enter)
	shows(t, m, "   Ada")
	shows(t, m, " › Bob")
	shows(t, m, "Ringing Bob… (not met before)")
	chose(t, m, send(m, ring()), Choice{Answer: &lobby.Answer{}})
	if l.rung != "Bob" {
		t.Errorf("rang %q", l.rung)
	}
}

func TestEscapeCancelsARing(t *testing.T) {
	m := open(t, &fakeLobby{nearby: []lobby.Person{ada}})
	ring := send(m, enter)
	send(m, tea.KeyPressMsg{Code: tea.KeyEscape})
	if send(m, ring()) != nil || m.choice != (Choice{}) {
		t.Errorf("chose %+v", m.choice)
	}
	shows(t, m, "Enter Call")
}

func TestACallIsAcceptedByItsKeyAndNotByEnter(t *testing.T) {
	l := &fakeLobby{ring: &lobby.Ring{From: ada}}
	m := open(t, l)
	shows(t, m, "Ada is calling (not met before)")
	if send(m, enter) != nil || m.choice != (Choice{}) {
		t.Fatalf("Enter chose %+v", m.choice)
	}
	chose(t, m, send(m, tea.KeyPressMsg{Code: 'a', Text: "a"}), Choice{Accept: l.ring})
}

func TestABadInviteIsExplainedAndKept(t *testing.T) {
	const bad = "isc://nonsense"
	_, err := invite.Parse(bad)
	if err == nil {
		t.Fatal("the invite is good")
	}
	m := open(t, &fakeLobby{})
	if send(m, tea.PasteMsg{Content: bad}, enter) != nil || m.choice != (Choice{}) {
		t.Errorf("chose %+v", m.choice)
	}
	shows(t, m, err.Error())
	shows(t, m, "Invite: "+bad)
}

func TestTheSelectionLeavesAnAbsentContactUnlessChosen(t *testing.T) {
	for want, keys := range map[string][]tea.Msg{" › Bob": nil, " › Zed": {tea.KeyPressMsg{Code: tea.KeyDown}}} {
		l := &fakeLobby{offline: true}
		m := open(t, l)
		m.contacts = []identity.Contact{{Name: "Zed"}}
		send(m, refreshDue{})
		send(m, keys...)
		shows(t, m, "no local network")
		l.nearby = []lobby.Person{bob}
		send(m, refreshDue{})
		shows(t, m, want)
	}
}

func TestAContactWhoIsAwayIsRungOnlyThroughAMailbox(t *testing.T) {
	l := &fakeLobby{}
	m := open(t, l)
	m.contacts = []identity.Contact{{Name: ada.Name, Keys: [][]byte{ada.Key}}}
	send(m, refreshDue{}, enter)
	shows(t, m, "--internet or --relay")

	l.anywhere = true
	ring := send(m, refreshDue{}, enter)
	shows(t, m, "Ringing Ada… (contact)")
	chose(t, m, send(m, ring()), Choice{Answer: &lobby.Answer{}})
}
