package serve

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"
	"github.com/pion/rtp"

	"isc/internal/stream/gop"
)

const (
	// A viewer this many pictures behind is dropped. Pictures are shared, not copied.
	queueLength = 256
	// A gap follows each cached picture and each burst of packets, since all
	// at once would overflow a UDP viewer's socket.
	burstGap = 2 * time.Millisecond
	burst    = 48
)

// A viewer is one RTSP session. It numbers its own packets.
type viewer struct {
	source  *source
	stream  *gortsplib.ServerStream
	session *gortsplib.ServerSession
	udp     *udpPath // It is nil if the library carries the packets.
	address net.Addr
	queue   chan *gop.Unit
	stop    func() // It is nil unless the viewer is playing.
	packet  rtp.Packet
}

func (v *viewer) play() {
	if v.stop != nil {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	v.stop = func() { cancel(); <-done }
	v.queue = make(chan *gop.Unit, queueLength)
	group := v.source.join(v)
	go func() {
		defer close(done)
		v.run(ctx, group)
	}()
}

func (v *viewer) pause() {
	if v.stop != nil {
		v.source.leave(v)
		v.stop()
		v.stop = nil
	}
}

func (v *viewer) run(ctx context.Context, group []*gop.Unit) {
	line := newTimeline(group)
	for _, u := range group {
		if !v.send(ctx, u, line.place(stampOf(u))) {
			return
		}
		time.Sleep(burstGap)
	}
	for clean := len(group) > 0; ; {
		select {
		case <-ctx.Done():
			return
		case u := <-v.queue:
			clean = clean || u.Key
			if clean && !v.send(ctx, u, line.place(stampOf(u))) {
				return
			}
		}
	}
}

// send reports whether the viewer is still there.
func (v *viewer) send(ctx context.Context, u *gop.Unit, stamp uint32) bool {
	if v.udp != nil {
		v.sendUDP(u, stamp)
		return ctx.Err() == nil
	}
	p := &v.packet
	p.Version, p.PayloadType, p.Timestamp = 2, payloadType, stamp
	for i, raw := range u.Packets {
		p.SequenceNumber++
		p.Marker, p.Payload = i == len(u.Packets)-1, raw[headerSize:]
		for {
			err := v.session.WritePacketRTP(v.stream.Desc.Medias[0], p)
			if err == nil {
				break
			}
			if ctx.Err() != nil || !errors.Is(err, liberrors.ErrServerWriteQueueFull{}) {
				return false
			}
			time.Sleep(burstGap)
		}
		if i%burst == burst-1 {
			time.Sleep(burstGap)
		}
	}
	return ctx.Err() == nil
}

func stampOf(u *gop.Unit) uint32 { return binary.BigEndian.Uint32(u.Packets[0][4:]) }
