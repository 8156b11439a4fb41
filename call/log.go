package call

import (
	"log/slog"
	"time"
)

// qualityEvery is how often the debug log gets the state of the network.
const qualityEvery = 10 * time.Second

// logEvent keeps what helps to diagnose a call: never an invite, or what anybody wrote.
func logEvent(event Event) {
	switch e := event.(type) {
	case Connected:
		slog.Debug("connected", "peer", e.Peer)
	case Left:
		slog.Debug("left", "peer", e.Peer, "reason", e.Reason)
	case LinkChanged:
		slog.Debug("link", "peer", e.Peer, "lost", e.Lost)
	case File:
		if !e.Active() {
			slog.Debug("transfer", "incoming", e.Incoming, "state", e.State, "bytes", e.Bytes, "size", e.Size, "err", e.Err)
		}
	case Problem:
		slog.Debug("problem", "err", e.Err)
	case Ended:
		slog.Debug("ended", "reason", e.Reason, "err", e.Err)
	}
}

func (c *Call) logQuality() {
	if !slog.Default().Enabled(c.ctx, slog.LevelDebug) {
		return
	}
	if s := c.Status(); len(s.Peers) > 0 {
		slog.Debug("quality", "rtt", s.Link.RTT, "loss", s.Link.Loss, "resent", s.Link.Resent,
			slog.Group("voice", "protection", s.Voice.Protection, "bitrate", s.Voice.Bitrate, "buffer", s.Voice.Buffer, "loss_after", s.Voice.LossAfter),
			slog.Group("video", "sent_bitrate", s.Link.Sent[ServiceVideo], "received_bitrate", s.Link.Received[ServiceVideo], "shown", s.Video.Shown))
	}
}
