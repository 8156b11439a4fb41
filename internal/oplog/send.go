package oplog

import (
	"slices"
	"time"

	"isc/transport"
)

func (r *Replica) run() {
	defer close(r.done)
	for {
		var retry <-chan time.Time
		if r.flush() {
			retry = time.After(retryAfter)
		}
		select {
		case <-r.wake:
		case <-retry:
		case <-r.stop:
			r.flush()
			return
		}
	}
}

// flush sends until nothing more will go, and reports whether to come back unasked.
func (r *Replica) flush() (unfinished bool) {
	for progress := true; progress; {
		r.mu.Lock()
		due := r.due(time.Now())
		unfinished = len(r.toAsk) > 0
		r.mu.Unlock()
		progress = false
		for _, out := range due {
			err := r.link.SendMessage(out.to, out.message)
			if out.sent != nil && err == nil {
				r.mu.Lock()
				out.sent()
				r.mu.Unlock()
			}
			progress, unfinished = progress || err == nil, unfinished || err != nil
		}
	}
	return unfinished
}

// due returns the next message of each kind of work. The caller holds mu.
func (r *Replica) due(now time.Time) (due []outgoing) {
	own, next := r.log.pack(r.told, func(op Op) bool { return op.Author == r.log.author })
	if own != nil && slices.Contains(r.met[:], true) {
		due = append(due, outgoing{transport.Everyone, own, func() { r.told = next }})
	} else {
		r.told = next // whoever comes later will ask
	}
	due, r.notes = append(due, r.notes...), nil

	if ask, ok := r.nextAsk(now); ok {
		due = append(due, ask)
	}
	for who, a := range r.answers {
		// Until we have met them, our later operations might not reach them.
		if a != nil && r.met[who] {
			due = append(due, r.continueAnswer(transport.Participant(who), a))
		}
	}
	return due
}

// nextAsk returns a question for the first in line, unless one is being answered.
func (r *Replica) nextAsk(now time.Time) (outgoing, bool) {
	for who := range transport.Everyone {
		if r.askBack[who] && !slices.Contains(r.toAsk, who) {
			if r.askBack[who] = false; r.met[who] {
				r.toAsk = append(r.toAsk, who)
			}
		}
	}
	if len(r.toAsk) == 0 || now.Sub(r.askedAt) <= askAgainAfter {
		return outgoing{}, false
	}
	if !r.askedAt.IsZero() { // a silent one must not keep us from the others
		r.toAsk = append(r.toAsk[1:], r.toAsk[0])
	}
	r.askedAt = now
	kind := byte(kindAsk)
	if r.newly[r.toAsk[0]] {
		kind = kindMeet
	}
	return outgoing{to: r.toAsk[0], message: r.log.ask(kind)}, true
}

func (r *Replica) continueAnswer(to transport.Participant, a *answer) outgoing {
	if message, next := r.log.pack(a.at, func(op Op) bool { return op.Seq > a.whole[op.Author] }); message != nil {
		return outgoing{to, message, func() { a.at = next }}
	}
	return outgoing{to, []byte{kindAnswer}, func() {
		if r.answers[to] == a {
			r.answers[to] = nil
		}
	}}
}
