package reach

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"isc/internal/reach/invite"
	"isc/internal/reach/nat"
	"isc/internal/reach/relay"
	"isc/internal/reach/udp"
	"isc/transport"
)

const (
	// dialTime bounds a handshake.
	dialTime = 8 * time.Second
	// headStart is how long a guest only dials, unless it has a relay. A join that is done by then asks no server.
	headStart = 250 * time.Millisecond
	// directTime is how long a guest waits before it troubles the user, with a question or a reply.
	directTime = 1500 * time.Millisecond
	// answerTime is how long it waits instead if the host may answer in the mailbox.
	answerTime = 4 * time.Second
	// replyTime is how long a guest waits for the host to paste its reply.
	replyTime = 10 * time.Minute
	// farewellTime bounds the wait to tell the host that there is no path.
	farewellTime = 2 * time.Second
)

// Dial opens a guest's side and makes a link to the host of an invite.
func Dial(ctx context.Context, inv invite.Invite, config Config) (n *Node, link *transport.Link, err error) {
	ownsSocket := config.Conn == nil
	if ownsSocket {
		config.Conn, err = udp.Open(netip.AddrPort{})
		if err != nil {
			return nil, nil, err
		}
	}
	n, err = newNode(config, inv.Secret, ownsSocket)
	if err != nil {
		return nil, nil, err
	}
	j := &join{node: n, invite: inv}
	link, err = j.run(ctx)
	if err != nil {
		n.Close()
		return nil, nil, j.explain(err)
	}
	if n.servers.TURN != nil {
		n.useServers()
	}
	return n, link, nil
}

// A join is a guest's way in. It dials, writes to the host's mailbox and offers a reply, all at once.
type join struct {
	node   *Node
	invite invite.Invite
	dialer *dialer

	expired    bool  // Whether the invite's ticket has run out.
	host       note  // the host's answer in the mailbox, if any
	mailboxErr error // why the mailbox could not be opened
	giveUp     *time.Timer
	checked    chan netip.AddrPort // what ICE finds after a reply was pasted
	replied    bool
}

func (j *join) run(ctx context.Context) (*transport.Link, error) {
	n := j.node
	if j.invite.Ticket != "" {
		ticket, err := relay.ParseTicket(j.invite.Ticket)
		if err != nil {
			return nil, err
		}
		j.expired, n.ticket = ticket.Expiry().Before(time.Now()), j.invite.Ticket
		n.servers.addTicket(ticket)
	}
	brief, cancel := context.WithTimeout(ctx, dialTime)
	defer cancel()
	addrs, err := j.invite.Resolve(brief)
	if err != nil {
		return nil, err
	}
	remote := nat.Candidates{Kind: j.invite.NAT, Direct: addrs, Relay: j.invite.Relay}
	scouts := n.openScouts(n.nat.Prepare(remote).Punched)

	// Public servers can help only if the host has asked a server too.
	if n.config.AskInternet != nil && n.servers.isEmpty() && j.invite.NAT != nat.Unasked {
		link, err := j.dialThenAsk(ctx, remote, scouts)
		if link != nil || err != nil {
			return link, err
		}
	}
	j.dialer = n.startDialer(ctx, remote)
	defer j.dialer.stop()
	j.dialer.scouts = scouts
	j.dialer.update()
	return j.await()
}

// dialThenAsk returns neither a link nor an error if the join is to go on. No link is
// made while the question is open, since the call would then compete with it for the terminal.
func (j *join) dialThenAsk(ctx context.Context, remote nat.Candidates, scouts []netip.AddrPort) (*transport.Link, error) {
	n := j.node
	brief, cancel := context.WithTimeout(ctx, directTime)
	defer cancel()
	d := n.startDialer(brief, remote)
	defer d.stop()
	d.scouts = scouts
	d.update()
	link, err := d.finish(<-d.result)
	if ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
		return link, err
	}
	answer := make(chan bool, 1)
	go func() { answer <- n.config.AskInternet() }()
	select {
	case yes := <-answer:
		if yes {
			n.servers.addPublic()
		}
		return nil, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (j *join) await() (*transport.Link, error) {
	n, d := j.node, j.dialer
	notes, unsubscribe := n.exchange.subscribe()
	defer unsubscribe()
	j.giveUp, j.checked = time.NewTimer(dialTime), make(chan netip.AddrPort, 1)
	defer j.giveUp.Stop()
	start, replyDue := time.NewTimer(headStart), time.NewTimer(directTime)
	if n.servers.TURN != nil {
		start.Reset(0)
	}
	if n.servers.hasMailbox() {
		replyDue.Reset(answerTime)
	}
	_, changed := n.ownNote()
	var opened <-chan error
	var mayReply <-chan struct{}
	for gathered := n.watcher.gathered; ; {
		select {
		case r := <-d.result:
			return d.finish(r)
		case <-start.C:
			opened = n.useServers()
		case <-changed:
			changed = d.offer()
		case <-gathered:
			gathered = nil
			if !n.servers.Named() {
				changed = d.offer() // No server will change the candidates.
			}
		case j.mailboxErr = <-opened:
			if j.mailboxErr != nil {
				replyDue.Reset(directTime)
			}
		case m := <-notes:
			j.takeAnswer(m)
		case addr := <-d.knocks:
			d.add(addr)
		case <-replyDue.C:
			mayReply = n.watcher.gathered
		case <-mayReply:
			mayReply = nil
			j.showReply()
		case addr := <-j.checked:
			j.giveUp.Reset(dialTime)
			j.replied, d.prepared = false, true
			d.add(addr)
		case <-j.giveUp.C:
			return nil, j.failure()
		}
	}
}

func (j *join) takeAnswer(m note) {
	if m.To != j.node.id {
		return
	}
	if m.From != j.host.From {
		j.giveUp.Reset(searchTime)
	}
	j.host = m
	j.dialer.takeAnswer(m)
}

// showReply offers a reply to paste, if that could help, and answers the host's checks.
func (j *join) showReply() {
	n, host, dialing := j.node, j.dialer.remote, j.dialer.ctx
	hostIsGone := n.ticket != "" && j.mailboxErr == nil && n.watcher.trouble == nil
	if n.config.Reply == nil || j.replied || j.host.From != "" || hostIsGone || host.Kind == nat.Unasked && !n.servers.Named() {
		return
	}
	own, _ := n.ownNote()
	trouble := errors.Join(j.mailboxErr, n.watcher.trouble)
	if j.expired {
		trouble = errExpired
	}
	if !nat.Promising(host, own.Candidates) {
		trouble = errors.Join(trouble, errors.New("this may not be enough: "+nat.Diagnose(host, own.Candidates)))
	}
	reply, warning := invite.NewReply(own.Candidates), ""
	if trouble != nil {
		warning = trouble.Error()
	}
	j.replied = true
	j.giveUp.Reset(replyTime)
	n.config.Reply(reply.Word(n.secret), warning)

	// The host's first check may let the dial through. It still needs its answers.
	ctx, cancel := context.WithCancel(n.ctx)
	n.running.Go(func() {
		defer cancel()
		<-dialing.Done()
		select {
		case <-time.After(searchTime):
		case <-ctx.Done():
		}
	})
	n.running.Go(func() {
		hostLogin, login := reply.Logins(n.secret)
		if addr, err := n.nat.Connect(ctx, nat.Meeting{Own: login, Peer: hostLogin, Remote: host}); err == nil {
			j.checked <- addr
		}
	})
}
