package call

import (
	"strings"
	"time"

	"isc/internal/reach/invite"
	"isc/transport"
)

// A typing mark or a live draft is repeated while it holds, and lapses if it is
// not. So a newcomer gets it, and none outlasts a lost link.
const (
	draftPeriod = 20 * time.Millisecond // the least time between drafts
	draftRepeat = 2 * time.Second
	draftLapse  = 5 * time.Second
)

// ChatStatus is the state of the text phone.
type ChatStatus struct {
	Live   bool // what is typed here is shown to the others at once
	Drafts []Draft
}

// A Draft is a message that somebody is writing.
type Draft struct {
	From string
	Text string // its end so far; empty unless they have live text on
}

type heardDraft struct {
	text string
	at   time.Time
}

// Draft tells the call what the input line holds. The others learn only that a
// message is being written, or with live text on, what it says. Of a line that
// starts with a slash they learn nothing. It does not block.
func (c *Call) Draft(text string) {
	if strings.HasPrefix(text, "/") || invite.HasReply(text) {
		text = ""
	}
	c.chat.mu.Lock()
	c.chat.draft = text
	c.chat.mu.Unlock()
	c.chat.draftChanged.raise()
}

func (c *Call) setLive(on bool) error {
	if err := c.require(TextPhone); on && err != nil {
		return err
	}
	c.chat.mu.Lock()
	c.chat.live = on
	c.chat.mu.Unlock()
	c.chat.draftChanged.raise()
	if on {
		c.notice("Live text is on: the others see each character as you type it.")
	} else {
		c.notice("Live text is off.")
	}
	return nil
}

// A showing is what the others were last told of the draft.
type showing struct {
	live bool
	at   time.Time // zero if nothing shows
}

// shareDrafts sends the newest draft, until the call ends.
func (c *Call) shareDrafts() {
	var shown showing
	var repeat <-chan time.Time
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-c.chat.draftChanged:
		case <-repeat:
		}
		if shown, repeat = c.shareDraft(shown), nil; shown.live {
			repeat = time.After(draftRepeat)
		}
		select {
		case <-c.ctx.Done():
		case <-time.After(draftPeriod):
		}
	}
}

// shareDraft ignores errors: the next draft replaces this one, or it lapses.
func (c *Call) shareDraft(was showing) showing {
	c.chat.sending.Lock()
	defer c.chat.sending.Unlock()
	c.chat.mu.Lock()
	text, live := c.chat.draft, c.chat.live
	c.chat.mu.Unlock()
	switch {
	case text == "":
		if !was.at.IsZero() {
			_ = c.text.Draft("")
		}
		return showing{}
	case live:
		_ = c.text.Draft(text)
	case was.live || time.Since(was.at) >= draftRepeat:
		_ = c.text.Typing()
	default:
		return was
	}
	return showing{live, time.Now()}
}

func (c *Call) heardTyping(from transport.Participant) {
	c.chat.mu.Lock()
	defer c.chat.mu.Unlock()
	c.chat.drafts[from] = heardDraft{at: time.Now()}
}

func (c *Call) heardDraft(from transport.Participant, text string) {
	c.chat.mu.Lock()
	defer c.chat.mu.Unlock()
	if text == "" {
		delete(c.chat.drafts, from)
	} else {
		c.chat.drafts[from] = heardDraft{text, time.Now()}
	}
}

func (t *chat) status(v *view) ChatStatus {
	t.mu.Lock()
	defer t.mu.Unlock()
	status := ChatStatus{Live: t.live}
	for _, m := range v.others {
		if d := t.drafts[m.ID]; time.Since(d.at) < draftLapse && v.shares(TextPhone, m.ID) {
			status.Drafts = append(status.Drafts, Draft{m.Name, d.text})
		}
	}
	return status
}
