package headless

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"isc/call"
	"isc/internal/command"
	"isc/internal/reach/lobby"
)

// A Desk takes and makes calls in a lobby, one after another.
type Desk struct {
	Lobby  *lobby.Lobby
	Accept func(*lobby.Ring) (*call.Call, error)
	Join   func(context.Context, *lobby.Answer) (*call.Call, error)
	Out    io.Writer // each event is one Write, from any goroutine
}

// Run reports the lobby until /quit or the end of ctx. During a call, lines go to the call.
func (d Desk) Run(ctx context.Context, in io.Reader) {
	var reporter sync.WaitGroup
	defer reporter.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	reporter.Go(func() { d.report(ctx) })
	lines := make(chan string)
	go readLines(in, func(line string) {
		select {
		case lines <- line:
		case <-ctx.Done():
		}
	})
	for {
		select {
		case <-ctx.Done():
			return
		case line := <-lines:
			if strings.TrimSpace(line) == "/quit" {
				return
			}
			if err := d.do(ctx, command.SplitWords(line), lines); err != nil {
				write(d.Out, translate(call.Problem{Err: err}))
			}
		}
	}
}

func (d Desk) do(ctx context.Context, words []string, lines <-chan string) error {
	switch ring := d.Lobby.Ringing(); {
	case len(words) == 0:
	case words[0] == "/call" && len(words) > 1:
		d.attend(ctx, lines, func() (*call.Call, error) { return d.Call(ctx, strings.Join(words[1:], " ")) })
	case words[0] != "/accept" && words[0] != "/decline":
		return fmt.Errorf("%q means nothing outside a call; use /call NAME, /accept, /decline or /quit", words[0])
	case ring == nil:
		return errors.New("nobody is ringing; wait for a ring event")
	case words[0] == "/accept":
		d.attend(ctx, lines, func() (*call.Call, error) { return d.Accept(ring) })
	default:
		ring.Decline()
	}
	return nil
}

// Call rings somebody by name, and joins them if they accept.
func (d Desk) Call(ctx context.Context, name string) (*call.Call, error) {
	p, err := d.Lobby.Locate(ctx, name)
	if err != nil {
		return nil, err
	}
	write(d.Out, d.about("calling", p))
	answer, err := d.Lobby.Ring(ctx, p)
	if err != nil {
		return nil, err
	}
	return d.Join(ctx, answer)
}

func (d Desk) attend(ctx context.Context, lines <-chan string, start func() (*call.Call, error)) {
	c, err := start()
	if err != nil {
		End(d.Out, call.Ended{Reason: "failed", Err: err})
		return
	}
	defer c.Close()
	defer d.Lobby.Engage()()
	in, feed := io.Pipe()
	defer feed.Close()
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = Run(ctx, c, in, d.Out) // it has written the error as an event
	}()
	for {
		select {
		case line := <-lines:
			fmt.Fprintln(feed, line)
		case <-done:
			return
		}
	}
}

func (d Desk) report(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case e := <-d.Lobby.Events():
			write(d.Out, d.translate(e))
		}
	}
}

func (d Desk) translate(e lobby.Event) event {
	if e.Kind == lobby.MailboxFailed {
		return translate(call.Problem{Err: e.Err})
	}
	out := d.about("nearby", e.Who)
	switch e.Kind {
	case lobby.Arrived:
		out["state"] = "arrived"
	case lobby.Gone:
		out["state"] = "gone"
	case lobby.Rang:
		out["event"] = "ring"
	case lobby.Missed:
		out["event"], out["reason"] = "missed", e.Reason
	}
	return out
}

func (d Desk) about(kind string, p lobby.Person) event {
	return event{"event": kind, "peer": p.Name, "handle": p.Handle(), "standing": d.Lobby.Standing(p)}
}
