package mailbox

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"isc/internal/chans"
)

const (
	// pingEvery is under the 30 s after which many NATs forget a connection.
	pingEvery = 20 * time.Second
	// answerTimeout is how long an open mailbox may leave a ping or a message unanswered.
	answerTimeout = 4 * time.Second
	// routeEvery is how often the route to the server is compared with the connection's. That sends nothing.
	routeEvery = time.Second
)

var errReconnect = errors.New("the network has changed")

// A session is a Box's use of one connection.
type session struct {
	*Box
	conn     *connection
	stamp    bool            // Whether bind waits for the welcome, to pay the stamp that it asks for.
	ready    bool            // Whether the server has confirmed the mailbox.
	replayed map[string]bool // The phases of ours that the server had when the session began.
	silence  *time.Timer     // It runs while an answer is due.
	waiting  bool            // Whether silence is running.
}

// connect serves the Box over one connection, until that fails.
func (b *Box) connect(ctx context.Context, stamp bool) error {
	conn, err := dial(ctx, b.server, b.reconnect)
	if err != nil {
		return err
	}
	defer conn.close()
	s := &session{Box: b, conn: conn, stamp: stamp, replayed: map[string]bool{}, silence: time.NewTimer(openTimeout), waiting: true}
	defer s.silence.Stop()
	if !stamp {
		s.enter()
	}
	return s.serve(ctx)
}

// enter takes one round trip. The protocol does not confirm an open, but it
// answers in order, so the pong comes after any error and all stored messages.
func (s *session) enter() {
	s.conn.write(frame{Type: "bind", AppID: appID, Side: s.side})
	s.conn.write(frame{Type: "open", Mailbox: s.keys.mailbox})
	s.ask(frame{Type: "ping", Ping: new(int64(1))})
}

// ask writes a frame that the server has to answer.
func (s *session) ask(f frame) {
	s.conn.write(f)
	if !s.waiting {
		s.waiting = true
		s.silence.Reset(answerTimeout)
	}
}

func (s *session) serve(ctx context.Context) error {
	ping, route := time.NewTicker(pingEvery), time.NewTicker(routeEvery)
	defer ping.Stop()
	defer route.Stop()
	for {
		select {
		case f, ok := <-s.conn.frames:
			if !ok {
				return fmt.Errorf("the mailbox server %s hung up; check that it is a magic-wormhole mailbox server, or try again later", s.server)
			}
			if err := s.handle(ctx, f); err != nil {
				return err
			}
		case out := <-s.outbox:
			s.remember(out)
			if s.ready {
				s.ask(out.frame)
			}
		case <-ping.C:
			s.ask(frame{Type: "ping", Ping: new(int64(1))})
		case <-route.C:
			if s.conn.rerouted() {
				return errReconnect
			}
		case <-s.reconnect:
			return errReconnect
		case <-s.silence.C:
			return fmt.Errorf("no answer from the mailbox server %s; check its address and your connection", s.server)
		case <-ctx.Done():
			if s.ready && !s.shared {
				s.conn.write(frame{Type: "close", Mailbox: s.keys.mailbox, Mood: "happy"})
				s.conn.await("closed")
			}
			return ErrClosed
		}
	}
}

func (s *session) handle(ctx context.Context, f frame) error {
	switch f.Type {
	case "welcome":
		return s.welcomed(ctx, f.Welcome)
	case "error":
		if f.Error == crowded {
			return refusal{ErrCrowded}
		}
		return s.refused(f.Error)
	case "pong":
		s.answered()
		if !s.ready {
			s.begin()
		}
	case "message":
		if f.Side != s.side {
			return s.deliver(f)
		}
		s.confirm(f.Phase)
		if s.ready {
			s.answered()
		} else if len(s.replayed) < maxSeen {
			s.replayed[f.Phase] = true
		}
	}
	return nil
}

func (s *session) answered() {
	s.waiting = false
	s.silence.Stop()
}

// begin adds what the server lacks: messages written while there was no
// connection, and those it lost by pruning the mailbox or by restarting.
func (s *session) begin() {
	s.ready = true
	for _, out := range s.sent {
		if !s.replayed[out.frame.Phase] {
			s.ask(out.frame)
		}
	}
	if !chans.IsClosed(s.opened) {
		close(s.opened)
	}
}

func (s *session) welcomed(ctx context.Context, w *welcome) error {
	if w == nil {
		w = &welcome{}
	}
	if w.Error != "" {
		return s.refused(w.Error)
	}
	if w.MOTD != "" {
		slog.Info("the mailbox server has a message of the day", "message", fmt.Sprintf("%.300q", w.MOTD))
	}
	challenge, err := w.challenge()
	if err != nil {
		return refusal{fmt.Errorf("the mailbox server %s %w; name another with --mailbox", s.server, err)}
	}
	if challenge != nil {
		if !s.stamp {
			return errStampNeeded
		}
		stamp, err := challenge.mint(ctx, time.Now())
		if err != nil {
			return err
		}
		s.silence.Reset(openTimeout)
		s.conn.write(frame{Type: "submit-permissions", Method: "hashcash", Stamp: stamp})
	}
	if s.stamp {
		s.enter()
	}
	return nil
}

// refused quotes the server's words, which keeps control characters from the terminal.
func (s *session) refused(why string) error {
	return refusal{fmt.Errorf("the mailbox server %s refuses, saying %.200q; try again later, or name another with --mailbox", s.server, why)}
}
