package oplog

// One goroutine does all the sending, so that an action never waits for the
// network. What it has to send is state, not a queue: a position in the log for
// our own operations, and one for each participant who has asked to catch up.

import (
	"crypto/ed25519"
	"slices"
	"sync"
	"time"

	"isc/internal/chans"
	"isc/transport"
)

const (
	retryAfter = 100 * time.Millisecond
	// askAgainAfter is the silence after which a question is taken to have gone unheard.
	askAgainAfter = 2 * time.Second
	// maxNotes bounds the notes waiting to be sent. The oldest gives way.
	maxNotes = 256
)

// Link is what a replica sends through.
type Link interface {
	// SendMessage delivers reliably and in order, or fails.
	SendMessage(to transport.Participant, message []byte) error
}

// A Replica is one participant's copy, kept in step with the others. It is safe for concurrent use.
type Replica struct {
	link       Link
	key        ed25519.PrivateKey
	changed    func()
	wake       chans.Signal
	stop, done chan struct{}
	closing    sync.Once

	mu       sync.Mutex
	log      *log
	sentUpTo int // Our own operations before this position in the log have gone to everyone.
	peers    [transport.Everyone]peer
	owners   owners
	// Participants are asked one after another, so that only the first has much to send.
	toAsk    []transport.Participant
	askedAt  time.Time // It is zero until toAsk[0] has been asked.
	notes    []outgoing
	meetings int
}

// A peer is the state of the exchange with one other participant.
type peer struct {
	met      bool
	behind   bool // We have met them, and their answer has not ended.
	askAgain bool // They may have operations that we lack.
	answer   *answer
	answered bool   // An answer of theirs has ended.
	author   uint64 // It is what that answer ended with. The first releases give none.

	challenge    []byte // This is our challenge to them, until they have signed it.
	challengeDue bool
	toSign       []byte // This is their challenge to us, until we have signed it.
}

// An answer is the operations that one participant lacks, on their way.
type answer struct {
	whole map[uint64]uint32 // They have each author's operations up to this Seq.
	at    int               // position in the log
}

type outgoing struct {
	to      transport.Participant
	message []byte
	sent    func() // If set, it is called with mu held.
}

// New starts a replica. It calls changed, without its lock, after each change.
func New(link Link, changed func()) *Replica {
	key := newKey()
	r := &Replica{
		link: link, key: key, changed: changed, log: newLog(be.Uint64(publicKey(key))), owners: owners{},
		wake: chans.NewSignal(), stop: make(chan struct{}), done: make(chan struct{}),
	}
	go r.run()
	return r
}

// Close sends what it can of our own operations, and stops.
func (r *Replica) Close() {
	r.closing.Do(func() { close(r.stop) })
	<-r.done
}

// edit runs f with the lock held, and then wakes the sender.
func (r *Replica) edit(f func()) {
	r.mu.Lock()
	f()
	r.mu.Unlock()
	r.wake.Raise()
}

func (r *Replica) act(f func(*log) error) (err error) {
	r.edit(func() { err = f(r.log) })
	if err == nil {
		r.changed()
	}
	return err
}

// Do adds an action, whose parts are undone together. It keeps the slices.
func (r *Replica) Do(parts ...[]byte) error { return r.act(func(l *log) error { return l.do(parts) }) }

// Aside adds operations that follow from what was done, and that Undo passes over.
// They are numbered one after another. It keeps the slices.
func (r *Replica) Aside(parts ...[]byte) error {
	return r.act(func(l *log) error { return l.writeAll(0, parts) })
}

// Undo switches off our latest action that is on.
func (r *Replica) Undo() error {
	return r.act(func(l *log) error { return l.shift(undo, &l.done, &l.undone, errNoUndo) })
}

// ForgetUndo makes what we have done so far final.
func (r *Replica) ForgetUndo() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.log.done = nil
}

// Redo reverses the latest Undo, if nothing has been done since.
func (r *Replica) Redo() error {
	return r.act(func(l *log) error { return l.shift(redo, &l.undone, &l.done, errNoRedo) })
}

// View lends see the operations that are on, in the agreed order. While the epoch
// stays the same, the list has only grown. see must not use the replica. It may
// keep an Op, but not the slice.
func (r *Replica) View(see func(ops []Op, epoch int)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	see(r.log.view())
}

// Note sends a message outside the log, in order with the operations before it.
// It is dropped if it cannot be sent.
func (r *Replica) Note(to transport.Participant, note []byte) {
	r.edit(func() {
		r.notes = append(r.notes[max(len(r.notes)-maxNotes+1, 0):], outgoing{to: to, message: append([]byte{kindNote}, note...)})
	})
}

// Meet catches up with a participant, who is new or has been out of touch.
func (r *Replica) Meet(who transport.Participant) {
	r.edit(func() {
		r.stopAsking(who)
		p := &r.peers[who]
		p.met, p.behind = true, true
		p.challenge, p.challengeDue = randomBytes(challengeSize), true
		r.toAsk = append(r.toAsk, who)
	})
}

// Leave forgets a participant. What they did stays.
func (r *Replica) Leave(who transport.Participant) {
	r.edit(func() {
		r.stopAsking(who)
		r.releaseAuthor(who)
		r.peers[who] = peer{}
		// The others may have operations of the leaver's that never reached us.
		for i := range r.peers {
			r.peers[i].askAgain = r.peers[i].met
		}
		// It may be we who are leaving, and then others must bring us what we miss.
		if r.alone() {
			r.owners.remove(departed)
		}
	})
}

func (r *Replica) alone() bool {
	return !slices.ContainsFunc(r.peers[:], func(p peer) bool { return p.met })
}

func (r *Replica) stopAsking(who transport.Participant) {
	if r.asking(who) {
		r.askedAt = time.Time{}
	}
	r.toAsk = slices.DeleteFunc(r.toAsk, func(p transport.Participant) bool { return p == who })
}

func (r *Replica) asking(who transport.Participant) bool {
	return !r.askedAt.IsZero() && len(r.toAsk) > 0 && r.toAsk[0] == who
}

// Receive takes a message from another replica, and returns it if it is a note.
func (r *Replica) Receive(from transport.Participant, message []byte) (note []byte) {
	if len(message) == 0 || from >= transport.Everyone {
		return nil
	}
	changed := false
	r.edit(func() {
		switch body := message[1:]; message[0] {
		case kindOps:
			for op := range readOps(body) {
				if op.Author != r.log.author && r.owners.allow(from, op.Author) && r.log.merge(op) {
					changed = true
				}
			}
			if r.asking(from) && changed {
				r.askedAt = time.Now()
			}
		case kindMeet:
			r.peers[from].askAgain = true
			fallthrough
		case kindAsk:
			r.peers[from].answer = &answer{whole: readAsk(body)}
		case kindAnswer:
			if r.asking(from) {
				r.stopAsking(from)
				r.receiveEnd(from, body)
			}
		case kindChallenge:
			if len(body) == challengeSize {
				r.peers[from].toSign = slices.Clone(body)
			}
		case kindProof:
			r.receiveProof(from, body)
		case kindNote:
			note = body
		}
	})
	if changed {
		r.changed()
	}
	return note
}
