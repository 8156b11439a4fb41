package call

import (
	"context"
	"sync"
	"time"

	"isc/call/internal/roster"
	"isc/internal/chans"
	"isc/services/textphone"
	"isc/transport"
)

// A typing mark or a live draft is repeated while it holds, and lapses if it is
// not. So a newcomer gets it, and none outlasts a lost link.
const (
	draftPeriod = 20 * time.Millisecond // This is the least time between drafts.
	draftRepeat = 2 * time.Second
	draftLapse  = 5 * time.Second
)

// ChatStatus is the state of the chat.
type ChatStatus struct {
	// Live is true if what is typed here is shown to the others at once.
	Live   bool
	Drafts []Draft
}

// A Draft is a message that somebody is writing.
type Draft struct {
	From string
	// Text is its end so far. It is empty unless they have live text on.
	Text string
}

type heardDraft struct {
	text string
	at   time.Time
}

// drafts holds what everybody is writing. A draft is sent under mu, so none can follow the message that it became.
type drafts struct {
	changed chans.Signal

	mu    sync.Mutex
	text  string
	live  bool
	heard map[transport.Participant]heardDraft
	// sentAt is when the others were last told of the draft, or zero if nothing shows.
	sentAt   time.Time
	sentLive bool
}

func (d *drafts) set(text string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.text = text
	d.changed.Raise()
}

func (d *drafts) setLive(on bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.live = on
	d.changed.Raise()
}

// share sends the newest draft, until ctx is done.
func (d *drafts) share(ctx context.Context, service *textphone.Service) {
	repeat := time.AfterFunc(draftRepeat, d.changed.Raise)
	repeat.Stop()
	defer repeat.Stop()
	for await(ctx, d.changed) {
		repeat.Stop()
		if d.send(service) {
			repeat.Reset(draftRepeat)
		}
		await(ctx, time.After(draftPeriod))
	}
}

// send reports whether live text now shows. It ignores errors: the next draft replaces this one, or it lapses.
func (d *drafts) send(service *textphone.Service) (live bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.text == "":
		if !d.sentAt.IsZero() {
			_ = service.Draft("")
		}
		d.sentAt, d.sentLive = time.Time{}, false
	case d.live:
		_ = service.Draft(d.text)
		d.sentAt, d.sentLive = time.Now(), true
	case d.sentLive || time.Since(d.sentAt) >= draftRepeat:
		_ = service.Typing()
		d.sentAt, d.sentLive = time.Now(), false
	}
	return d.sentLive
}

func (d *drafts) heardTyping(from transport.Participant) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.heard[from] = heardDraft{at: time.Now()}
}

func (d *drafts) heardDraft(from transport.Participant, text string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if text == "" {
		delete(d.heard, from)
	} else {
		d.heard[from] = heardDraft{text, time.Now()}
	}
}

func (d *drafts) status(v *roster.View) ChatStatus {
	d.mu.Lock()
	defer d.mu.Unlock()
	status := ChatStatus{Live: d.live}
	for _, m := range v.Others {
		if draft := d.heard[m.ID]; time.Since(draft.at) < draftLapse && v.Shares(string(ServiceText), m.ID) {
			status.Drafts = append(status.Drafts, Draft{m.Name, draft.text})
		}
	}
	return status
}
