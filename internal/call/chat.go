package call

import (
	"errors"

	"isc/internal/safetext"
	"isc/services/textphone"
	"isc/transport"
)

// maxUnsent bounds the messages kept for a guest who has yet to come.
const maxUnsent = 100

func (c *Call) heard(from transport.Participant, text string) {
	c.events.awaitRoom(c.ctx)
	c.events.add(Text{From: c.view.Load().name(from), Text: text})
}

func (c *Call) say(text string) error {
	v := c.view.Load()
	switch {
	case !v.self.Services.Has(TextPhone):
		return errors.New("text is off; type /on text first")
	case len(text) > textphone.MaxText:
		return textphone.ErrTooLong
	case len(v.others) > 0 && !v.live(TextPhone):
		return errors.New("nobody else has text on; ask them to type /on text")
	}
	held, err := c.hold(text)
	if !held && err == nil {
		err = c.text.Say(text)
	}
	if err != nil {
		return err
	}
	c.events.add(Text{From: v.self.Name, Text: safetext.Text(text), Own: true})
	if held && len(v.others) == 0 {
		c.notice("Nobody is here yet. The message will go to the first who joins.")
	}
	return nil
}

// hold keeps a message while nobody is there, or while earlier ones still wait.
func (c *Call) hold(text string) (held bool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case len(c.others) > 0 && len(c.unsent) == 0:
		return false, nil
	case len(c.unsent) >= maxUnsent:
		return false, errors.New("too many messages are waiting; send this when somebody has joined")
	}
	c.unsent = append(c.unsent, text)
	c.rosterChanged.raise()
	return true, nil
}

func (c *Call) sendUnsent() {
	for {
		c.mu.Lock()
		waiting := c.unsent
		c.mu.Unlock()
		if len(waiting) == 0 || c.text.Say(waiting[0]) != nil {
			return
		}
		c.mu.Lock()
		c.unsent = c.unsent[1:]
		c.mu.Unlock()
	}
}
