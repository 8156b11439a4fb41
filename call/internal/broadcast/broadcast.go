// Package broadcast presents each end of a cast as a link. The sender's leads to
// the whole audience as if it were one guest, and a watcher's leads to the sender
// as if it were a host. So the rest of a call need not know that it is in a cast.
package broadcast

import (
	"context"
	"sync"
	"sync/atomic"

	"isc/call/internal/roster"
	"isc/transport"
)

// Services are all that a cast carries.
var Services = roster.Set{"voice", "video"}

// videoRate is what a LAN is taken to carry of video, in bit/s. Nothing measures it.
const videoRate = 3_000_000

// A picture's packets each start with the media, the picture's number, their position and the total.
const pictureHeader = 7

// An announcement is the Control message of a cast.
type announcement struct {
	Member roster.Member `json:"member"`
	Over   bool          `json:"over,omitempty"`
}

// link is what the two ends have in common.
type link struct {
	handler  atomic.Pointer[transport.Handler]
	controls chan []byte
	ctx      context.Context
	end      context.CancelCauseFunc
	running  sync.WaitGroup
}

func (l *link) init() {
	l.controls = make(chan []byte, 16)
	l.ctx, l.end = context.WithCancelCause(context.Background())
}

// Handle sets who takes the packets and pictures.
func (l *link) Handle(h transport.Handler) { l.handler.Store(&h) }

// ReceiveMessage waits for a control message. A cast has no messages of any other media.
func (l *link) ReceiveMessage(ctx context.Context, media transport.Media) (transport.Route, []byte, error) {
	controls := l.controls
	if media != transport.Control {
		controls = nil
	}
	select {
	case message := <-controls:
		return transport.Route{}, message, nil
	case <-l.Done():
		return transport.Route{}, nil, l.Err()
	case <-ctx.Done():
		return transport.Route{}, nil, ctx.Err()
	}
}

// Path describes a LAN.
func (*link) Path(transport.Media) transport.Path { return transport.Path{Rate: videoRate} }

// PeerKey is nil, since nobody in a cast proves who they are.
func (*link) PeerKey() []byte { return nil }

// Features lists the services of a cast.
func (*link) Features() []string { return Services }

// Done is closed when the link has ended.
func (l *link) Done() <-chan struct{} { return l.ctx.Done() }

// Err returns why the link ended, or nil if it has not.
func (l *link) Err() error { return context.Cause(l.ctx) }
