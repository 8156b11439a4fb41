package mailbox

// Each client has two goroutines: ServeHTTP reads its commands, and a second
// writes its queue of frames. They meet other clients only in the store.

import (
	"context"
	"errors"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"golang.org/x/time/rate"
)

const (
	// idleTimeout ends a connection that has missed several pings.
	idleTimeout = 4 * pingEvery
	// A client may give commandBurst commands at once, and then commandRate a second.
	commandRate, commandBurst = 20, 100
	// maxName bounds an application id, a side, a mailbox's id, a phase and a frame's id, in bytes.
	maxName = 128
	// queueDepth holds a whole mailbox's replay, with room to spare. A client further behind is dropped.
	queueDepth = 2 * maxStored
)

// HandlerConfig sets up a Handler. A zero limit takes its default.
type HandlerConfig struct {
	// Authorize decides whether a request may use the server. If it is nil, all may.
	Authorize func(*http.Request) bool

	MaxClients          int           // connections; 4,096 by default
	MaxClientsPerSource int           // connections from one IPv4 address or IPv6 /64; 256 by default
	MaxMailboxes        int           // 16,384 by default, and a sixteenth of that for one source
	MaxBytes            int           // of all stored messages; 64 MiB by default
	Expiry              time.Duration // how long a mailbox outlives its last client; 11 minutes by default
}

// A Handler is a mailbox server that keeps everything in memory. It serves any path.
type Handler struct {
	authorize func(*http.Request) bool
	store     *store
	life      context.Context
	stop      context.CancelFunc
}

// NewHandler returns a server with no mailboxes.
func NewHandler(config HandlerConfig) *Handler {
	life, stop := context.WithCancel(context.Background())
	return &Handler{config.Authorize, newStore(config), life, stop}
}

// Close disconnects all clients, which http.Server's own Close does not do for WebSockets.
func (h *Handler) Close() {
	h.stop()
	h.store.close()
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if h.authorize != nil && !h.authorize(r) {
		http.Error(w, "These credentials are wrong or have expired.", http.StatusForbidden)
		return
	}
	source := sourceOf(r)
	if !h.store.admit(source) {
		http.Error(w, "There are too many connections.", http.StatusTooManyRequests)
		return
	}
	defer h.store.release(source)
	// No cookie grants anything here, so a page from any origin may connect.
	socket, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return
	}
	defer socket.CloseNow() //nolint:errcheck // Nobody is left to tell.
	socket.SetReadLimit(maxFrame)

	ctx, drop := context.WithCancel(h.life)
	c := &client{store: h.store, source: source, queue: make(chan *frame, queueDepth), drop: drop}
	var writing sync.WaitGroup
	writing.Go(func() { c.write(ctx, socket) })
	c.send(frame{Type: "welcome", Welcome: &welcome{}})
	c.read(ctx, socket)
	h.store.leave(c, false)
	drop()
	writing.Wait()
}

// sourceOf returns what quotas are counted by. One IPv6 customer has a whole /64.
func sourceOf(r *http.Request) netip.Prefix {
	remote, _ := netip.ParseAddrPort(r.RemoteAddr)
	ip := remote.Addr().Unmap()
	source, _ := ip.Prefix(min(ip.BitLen(), 64))
	return source
}

// A client is one connection to a Handler.
type client struct {
	store  *store
	source netip.Prefix
	queue  chan *frame
	drop   context.CancelFunc

	// Only the reading goroutine touches these.
	app, side string
	mailbox   *storedMailbox
}

// send never blocks.
func (c *client) send(f frame) {
	select {
	case c.queue <- &f:
	default:
		c.drop()
	}
}

func (c *client) write(ctx context.Context, socket *websocket.Conn) {
	defer c.drop()
	for {
		select {
		case f := <-c.queue:
			if wsjson.Write(ctx, socket, f) != nil {
				return
			}
		case <-ctx.Done():
			return
		}
	}
}

func (c *client) read(ctx context.Context, socket *websocket.Conn) {
	idle := time.AfterFunc(openTimeout, c.drop)
	defer idle.Stop()
	for pace := rate.NewLimiter(commandRate, commandBurst); pace.Wait(ctx) == nil; {
		var f frame
		if wsjson.Read(ctx, socket, &f) != nil {
			return
		}
		if err := c.obey(f); err != nil {
			c.send(frame{Type: "error", Error: err.Error()})
		}
		if c.mailbox != nil {
			idle.Reset(idleTimeout)
		}
	}
}

func (c *client) obey(f frame) error {
	if max(len(f.ID), len(f.AppID), len(f.Side), len(f.Mailbox), len(f.Phase)) > maxName {
		return errors.New("a name is too long")
	}
	c.send(frame{Type: "ack", ID: f.ID})
	switch {
	case f.Type == "ping" && f.Ping != nil:
		c.send(frame{Type: "pong", Pong: f.Ping})
	case f.Type == "bind" && c.side == "" && f.AppID != "" && f.Side != "":
		c.app, c.side = f.AppID, f.Side
	case f.Type == "open" && c.side != "" && c.mailbox == nil && f.Mailbox != "":
		return c.store.open(c, f.Mailbox)
	case f.Type == "add" && c.mailbox != nil && f.Phase != "":
		return c.store.add(c.mailbox, frame{Type: "message", ID: f.ID, Side: c.side, Phase: f.Phase, Body: f.Body})
	case f.Type == "close" && c.mailbox != nil:
		c.store.leave(c, true)
		c.send(frame{Type: "closed"})
	default:
		return errors.New("that command is unknown, incomplete or out of order")
	}
	return nil
}
