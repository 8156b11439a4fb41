package call

import (
	"errors"
	"slices"
	"sync"
	"time"

	"isc/internal/safetext"
	"isc/services/textphone"
	"isc/transport"
)

const (
	maxUnsent  = 100  // messages kept for a guest who has yet to come
	maxTracked = 1024 // messages whose receipts are counted; the oldest is forgotten
)

var chatCommands = []Command{
	{"/live on", "show the others your text as you type it", func(c *Call, _ []string) error { return c.setLive(true) }},
	{"/live off", "show it only when you press Enter", func(c *Call, _ []string) error { return c.setLive(false) }},
	{"/transcript FILE...", "save the chat of this call as text", (*Call).saveTranscript},
}

// Delivered says that the own message with this ID has now reached so many others.
type Delivered struct {
	ID     uint32
	Copies int
}

func (Delivered) event() {}

// chat is the call's side of the text phone.
type chat struct {
	sending sync.Mutex // keeps messages and drafts in order; taken before mu
	unsent  []Text     // typed while nobody was there; under sending

	draftChanged signal

	mu         sync.Mutex
	lastID     uint32
	receipts   map[uint32][]transport.Participant
	live       bool
	draft      string
	drafts     map[transport.Participant]heardDraft
	transcript transcript
}

func (c *Call) startChat() {
	c.chat.draftChanged = newSignal()
	c.chat.receipts, c.chat.drafts = map[uint32][]transport.Participant{}, map[transport.Participant]heardDraft{}
	c.text = textphone.New(port{c, transport.Text}, textphone.Config{
		Text: c.heard, Delivered: c.delivered, Typing: c.heardTyping, Draft: c.heardDraft,
	})
}

func (c *Call) heard(from transport.Participant, text string) {
	c.events.awaitRoom(c.ctx)
	c.heardDraft(from, "")
	c.enter(Text{From: c.view.Load().name(from), Text: text})
}

// enter puts a message in the transcript and before the user.
func (c *Call) enter(message Text) {
	c.chat.mu.Lock()
	defer c.chat.mu.Unlock()
	c.chat.transcript.add(time.Now(), message)
	c.events.add(message)
	if copies := len(c.chat.receipts[message.ID]); copies > 0 { // a receipt overtook it
		c.events.add(Delivered{message.ID, copies})
	}
}

func (c *Call) say(text string) error {
	if err := c.require(TextPhone); err != nil {
		return err
	}
	v := c.view.Load()
	switch {
	case len(text) > textphone.MaxText:
		return textphone.ErrTooLong
	case len(v.others) > 0 && !v.live(TextPhone):
		return errors.New("nobody else has text on; ask them to type /on text")
	}
	c.chat.sending.Lock()
	defer c.chat.sending.Unlock()
	id := c.chat.track()
	switch {
	case len(v.others) > 0 && len(c.chat.unsent) == 0:
		if err := c.text.SayTracked(text, id); err != nil {
			return err
		}
	case len(c.chat.unsent) >= maxUnsent:
		return errors.New("too many messages are waiting; send this when somebody has joined")
	default:
		c.chat.unsent = append(c.chat.unsent, Text{Text: text, ID: id})
		c.rosterChanged.raise()
	}
	c.Draft("")
	c.enter(Text{From: v.self.Name, Text: safetext.Text(text), Own: true, ID: id})
	if len(v.others) == 0 {
		c.notice("Nobody is here yet. The message will go to the first who joins.")
	}
	return nil
}

func (c *Call) sendUnsent() {
	c.chat.sending.Lock()
	defer c.chat.sending.Unlock()
	for len(c.chat.unsent) > 0 && c.text.SayTracked(c.chat.unsent[0].Text, c.chat.unsent[0].ID) == nil {
		c.chat.unsent = c.chat.unsent[1:]
	}
}

// track returns the ID for a new message.
func (t *chat) track() uint32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.lastID++
	t.receipts[t.lastID] = nil
	delete(t.receipts, t.lastID-maxTracked)
	return t.lastID
}

func (c *Call) delivered(by transport.Participant, id uint32) {
	c.events.awaitRoom(c.ctx)
	c.chat.mu.Lock()
	defer c.chat.mu.Unlock()
	if have, tracked := c.chat.receipts[id]; tracked && !slices.Contains(have, by) {
		c.chat.receipts[id] = append(have, by)
		c.events.add(Delivered{id, len(have) + 1})
	}
}
