package call

import (
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"isc/call/internal/forward"
	"isc/call/internal/roster"
	"isc/internal/chans"
	"isc/internal/safetext"
	"isc/services/textphone"
	"isc/transport"
)

const (
	// maxUnsent bounds the messages kept for a guest who has yet to come.
	maxUnsent = 100
	// maxTracked bounds the messages whose receipts are counted. The oldest is forgotten.
	maxTracked = 1024
)

// Chat is the call's text chat. What the others write comes as [Text] events.
type Chat struct {
	session *session
	service *textphone.Service
	drafts  *drafts

	mu       sync.Mutex
	lastID   uint32
	unsent   []Text
	receipts map[uint32][]transport.Participant
	// unconfirmed has the messages sent that have reached nobody yet.
	unconfirmed []Text
	transcript  transcript
	// senders holds the name that came with the latest message from each ID.
	senders [transport.Everyone]string
}

func startChat(c *Call, port forward.Port) (service, error) {
	d := &drafts{changed: chans.NewSignal(), heard: map[transport.Participant]heardDraft{}}
	chat := &Chat{session: c.session, drafts: d, receipts: map[uint32][]transport.Participant{}}
	chat.service = textphone.New(port, textphone.Config{Text: chat.heard, Delivered: chat.delivered, Typing: d.heardTyping, Draft: d.heardDraft})
	c.running.Go(func() { d.share(c.ctx, chat.service) })
	c.chat = chat
	return service{Receiver: forward.Receiver{Message: chat.receive}, rosterChanged: chat.rosterChanged}, nil
}

func (c *Chat) receive(from forward.Sender, message []byte) {
	c.session.events.awaitRoom(c.session.ctx)
	c.mu.Lock()
	c.senders[from.ID] = from.Name
	c.mu.Unlock()
	c.service.Receive(from.ID, message)
}

func (c *Chat) heard(from transport.Participant, text string) {
	c.drafts.heardDraft(from, "")
	c.mu.Lock()
	defer c.mu.Unlock()
	c.show(Text{From: c.senders[from], Text: text})
}

// show puts a message in the transcript and before the user. The caller holds mu.
func (c *Chat) show(message Text) {
	c.transcript.add(time.Now(), message)
	c.session.events.add(message)
}

// Send sends a message to everyone. If nobody is there, it waits for the first who joins.
func (c *Chat) Send(text string) error {
	if err := c.session.require(ServiceText); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sendUnsent()
	v := c.session.roster.View()
	switch {
	case len(text) > textphone.MaxText:
		return textphone.ErrTooLong
	case len(v.Others) > 0 && !v.Live(string(ServiceText)):
		return errors.New("nobody else has text on; ask them to type /on text")
	case len(c.unsent) >= maxUnsent:
		return errors.New("too many messages are waiting; send this when somebody has joined")
	}
	c.drafts.set("")
	id := c.lastID + 1
	if len(v.Others) == 0 || len(c.unsent) > 0 {
		c.unsent = append(c.unsent, Text{Text: text, ID: id})
	} else if err := c.transmit(Text{Text: text, ID: id}); err != nil {
		return err
	}
	c.lastID, c.receipts[id] = id, nil
	delete(c.receipts, id-maxTracked)
	c.show(Text{From: v.Self.Name, Text: safetext.Text(text), Own: true, ID: id})
	if len(v.Others) == 0 {
		c.session.notice("Nobody is here yet. The message will go to the first who joins.")
	}
	return nil
}

func (c *Chat) rosterChanged(change roster.Change) {
	for _, m := range change.Left() {
		c.drafts.heardDraft(m.ID, "")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if change.HostChanged() { // What the old host took and did not pass on goes to the new one.
		c.unsent, c.unconfirmed = append(c.unconfirmed, c.unsent...), nil
	}
	c.sendUnsent()
}

// transmit sends a message, and keeps it until it has reached somebody. The caller holds mu.
func (c *Chat) transmit(message Text) error {
	err := c.service.SayTracked(message.Text, message.ID)
	if err == nil {
		c.unconfirmed = append(c.unconfirmed[max(len(c.unconfirmed)-maxUnsent+1, 0):], message)
	}
	return err
}

// sendUnsent sends what was typed while nobody was there. The caller holds mu.
func (c *Chat) sendUnsent() {
	for len(c.unsent) > 0 && c.transmit(c.unsent[0]) == nil {
		c.unsent = c.unsent[1:]
	}
}

func (c *Chat) delivered(by transport.Participant, id uint32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unconfirmed = slices.DeleteFunc(c.unconfirmed, func(t Text) bool { return t.ID == id })
	if have, tracked := c.receipts[id]; tracked && !slices.Contains(have, by) {
		c.receipts[id] = append(have, by)
		c.session.events.add(Delivered{id, len(have) + 1})
	}
}

// SetDraft says what is being written. The others learn only that something is
// or, with live text on, what it says. It does not block.
func (c *Chat) SetDraft(text string) { c.drafts.set(text) }

// SetLive switches live text, which shows the others each character as it is typed.
func (c *Chat) SetLive(on bool) error {
	if err := c.session.require(ServiceText); on && err != nil {
		return err
	}
	c.drafts.setLive(on)
	if on {
		c.session.notice("Live text is on: the others see each character as you type it.")
	} else {
		c.session.notice("Live text is off.")
	}
	return nil
}

// SaveTranscript saves the chat as text. The event [Saved] gives the name that it got.
func (c *Chat) SaveTranscript(path string) error {
	c.mu.Lock()
	text := c.transcript.String()
	c.mu.Unlock()
	return c.session.save(path, 0o600, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
