package rtsp

import (
	"context"
	"errors"
	"fmt"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/pion/rtp"
)

// Params are the H.264 parameter sets in a camera's SDP. They are nil if it
// sends them only in the stream.
type Params struct{ SPS, PPS []byte }

var (
	errNoH264    = errors.New("no H.264")
	errTransport = errors.New("it offers neither TCP nor UDP")
)

// Pull reads a camera's H.264 until the connection drops or ctx ends, and says
// which. It calls got once, then packet for each RTP packet in order; neither
// is called after it returns. TCP comes first because it loses nothing, and UDP
// serves a camera that refuses it.
func Pull(ctx context.Context, url string, got func(Params), packet func(*rtp.Packet)) error {
	u, err := parse(url)
	if err != nil {
		return err
	}
	err = pull(ctx, u, gortsplib.ProtocolTCP, got, packet)
	if errors.Is(err, errTransport) {
		err = pull(ctx, u, gortsplib.ProtocolUDP, got, packet)
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, errNoH264):
		return fmt.Errorf("%s is %w: it has no H.264 video; choose H.264 in the camera's settings", Redact(url), ErrRefused)
	default:
		return explain(url, err)
	}
}

func pull(ctx context.Context, u *base.URL, over gortsplib.Protocol, got func(Params), packet func(*rtp.Packet)) error {
	c := newClient(u, over)
	if err := c.Start(); err != nil {
		return err
	}
	defer c.Close()
	defer context.AfterFunc(ctx, c.Close)()
	session, _, err := c.Describe(u)
	if err != nil {
		return err
	}
	var h264 *format.H264
	media := session.FindFormat(&h264)
	if media == nil {
		return errNoH264
	}
	_, err = c.Setup(session.BaseURL, media, 0, 0)
	if status(err) == base.StatusUnsupportedTransport {
		return errTransport
	} else if err != nil {
		return err
	}
	got(Params{h264.SPS, h264.PPS})
	c.OnPacketRTP(media, h264, packet)
	_, err = c.Play(nil)
	if err != nil {
		return err
	}
	return c.Wait()
}
