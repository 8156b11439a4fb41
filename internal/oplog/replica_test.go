package oplog

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"isc/transport"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The participants of a network.
const (
	host transport.Participant = iota
	bob
	carol
	mallory
	people
)

// A network carries messages between replicas when told to, each pair's in order.
type network struct {
	replicas [people]*Replica
	mu       sync.Mutex
	linked   [people][people]bool
	released [people]bool // These ignore the kinds of message that the first release lacks.
	queues   [people][people][][]byte
}

type endpoint struct {
	*network
	id transport.Participant
}

func (e endpoint) SendMessage(to transport.Participant, message []byte) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	for who := range people {
		unknown := message[0] > kindMeet && (e.released[who] || e.released[e.id])
		if (to == who || to == transport.Everyone) && e.linked[e.id][who] && !unknown {
			e.queues[e.id][who] = append(e.queues[e.id][who], message)
		}
	}
	return nil
}

func newNetwork() *network {
	n := &network{}
	for who := range people {
		n.replicas[who] = New(endpoint{n, who}, func() {})
	}
	return n
}

func (n *network) close() {
	for _, r := range n.replicas {
		r.Close()
	}
}

// link joins or parts two participants. Parting loses what was on its way.
func (n *network) link(a, b transport.Participant, linked bool) {
	if a == b || n.linked[a][b] == linked {
		return
	}
	synctest.Wait()
	n.mu.Lock()
	n.linked[a][b], n.linked[b][a] = linked, linked
	n.queues[a][b], n.queues[b][a] = nil, nil
	n.mu.Unlock()
	change := (*Replica).Leave
	if linked {
		change = (*Replica).Meet
	}
	change(n.replicas[a], b)
	change(n.replicas[b], a)
}

func (n *network) join(group ...transport.Participant) {
	for _, a := range group {
		for _, b := range group {
			n.link(a, b, true)
		}
	}
	n.settle()
}

func (n *network) leave(who transport.Participant) {
	for other := range people {
		n.link(who, other, false)
	}
}

func (n *network) deliver(from, to transport.Participant) {
	synctest.Wait()
	n.mu.Lock()
	messages := n.queues[from][to]
	n.queues[from][to] = nil
	n.mu.Unlock()
	for _, m := range messages {
		n.replicas[to].Receive(from, m)
	}
}

func (n *network) settle() {
	for range 20 {
		for i := range people * people {
			n.deliver(i/people, i%people)
		}
		time.Sleep(time.Second / 2)
	}
}

// text joins the data of a participant's operations that are on.
func (n *network) text(who transport.Participant) (text string) {
	n.replicas[who].View(func(ops []Op, _ int) {
		for _, op := range ops {
			text += string(op.Data)
		}
	})
	return text
}

func (n *network) write(t *testing.T, who transport.Participant, text string) {
	t.Helper()
	if err := n.replicas[who].Do([]byte(text)); err != nil {
		t.Fatal(err)
	}
	n.settle()
}

func (n *network) expect(t *testing.T, want string, group ...transport.Participant) {
	t.Helper()
	for _, who := range group {
		if got := n.text(who); got != want {
			t.Errorf("participant %d has %q, want %q", who, got, want)
		}
	}
}

func onNetwork(t *testing.T, f func(*testing.T, *network)) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork()
		defer n.close()
		f(t, n)
	})
}

func TestReplicasAgreeOncePartitionsHeal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		someone := func() transport.Participant { return transport.Participant(random.IntN(int(people))) }
		rapid.SyncTest(t, func(t *rapid.T) {
			n := newNetwork()
			defer n.close()
			n.released[someone()] = random.IntN(2) == 0
			for i := range 120 {
				switch r, action := n.replicas[someone()], random.IntN(12); {
				case action < 2:
					_ = r.Do([]byte{byte(i)})
				case action < 3: // With nothing to switch these fail, as they should.
					_ = []func() error{r.Undo, r.Redo}[random.IntN(2)]()
				case action < 5:
					n.link(someone(), someone(), random.IntN(3) > 0)
				default:
					n.deliver(someone(), someone())
				}
			}
			n.join(host, bob, carol, mallory)
			for who := range people {
				if n.text(who) != n.text(host) {
					t.Fatalf("participant %d has %q, and the host %q", who, n.text(who), n.text(host))
				}
			}
		})
	})
}

func TestAGuestCarriesTheWorkOfOneWhoHasLeft(t *testing.T) {
	onNetwork(t, func(t *testing.T, n *network) {
		n.join(host, bob, carol)
		n.leave(host)
		n.write(t, bob, "b")
		n.leave(bob)
		n.join(host, carol)
		n.expect(t, "b", host)
	})
}

func TestCatchingUpSurvivesTheAuthorLeavingHalfway(t *testing.T) {
	onNetwork(t, func(t *testing.T, n *network) {
		n.join(bob, carol)
		n.write(t, bob, "b")
		n.link(host, carol, true)
		n.link(host, bob, true)
		for _, from := range []transport.Participant{bob, carol} {
			n.deliver(host, from)
			n.deliver(from, host)
		}
		n.leave(bob)
		n.settle()
		n.expect(t, "b", host)
	})
}

// forge has a guest add to Bob's first action and undo it, both unasked and in an answer.
func (n *network) forge(from, to transport.Participant) {
	author := n.replicas[bob].log.author
	message := Op{ID: ID{author, 2}, Data: []byte("forged"), time: 9, action: 2}.append([]byte{kindOps})
	message = Op{ID: ID{author, 3}, time: 10, verb: undo, action: 1}.append(message)
	for _, m := range [][]byte{message, {kindMeet}, message} {
		n.replicas[to].Receive(from, m)
		synctest.Wait()
	}
}

func TestAGuestCannotWriteAsAnother(t *testing.T) {
	onNetwork(t, func(t *testing.T, n *network) {
		n.join(host, bob, mallory)
		n.write(t, bob, "1")
		n.join(host, bob, carol, mallory)
		n.forge(mallory, host)
		n.forge(mallory, carol)
		n.write(t, bob, "2")
		n.expect(t, "12", host, bob, carol)
	})
}

func TestAnAuthorStaysProtectedAfterLeaving(t *testing.T) {
	onNetwork(t, func(t *testing.T, n *network) {
		n.join(host, bob, mallory)
		n.write(t, bob, "1")
		n.leave(bob)
		n.forge(mallory, host)
		n.replicas[host].Meet(bob) // Somebody else has been given his number.
		n.forge(bob, host)
		n.replicas[host].Leave(bob)
		n.write(t, bob, "2")
		n.join(host, bob, mallory)
		n.expect(t, "12", host, bob)
	})
}

func TestAGuestCannotUseUpTheAuthors(t *testing.T) {
	onNetwork(t, func(t *testing.T, n *network) {
		n.join(host, bob, mallory)
		for author := range uint64(5000) {
			n.replicas[host].Receive(mallory, Op{ID: ID{author, 1}, time: 1}.append([]byte{kindOps}))
		}
		n.write(t, host, "h")
		n.write(t, bob, "b")
		n.join(host, bob, carol)
		n.expect(t, "hb", host, bob, carol)
	})
}

func FuzzReceive(f *testing.F) {
	for kind := range byte(8) {
		f.Add(slices.Concat([]byte{kind}, make([]byte, 97)))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		n := newNetwork()
		defer n.close()
		r := n.replicas[host]
		r.Meet(bob)
		r.Receive(bob, message)
		if err := r.Do([]byte("x")); err != nil {
			t.Errorf("the replica takes no more: %v", err)
		}
	})
}
