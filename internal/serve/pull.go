package serve

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/bluenviron/gortsplib/v5/pkg/format/rtph264"
	avc "github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/pion/rtp"

	"isc/internal/rtsp"
)

// pull passes an RTSP camera's pictures through.
func pull(url string) Feed {
	return func(ctx context.Context, deliver func(frame)) error {
		a := assembler{deliver: deliver}
		return rtsp.Pull(ctx, url, func(p rtsp.Params) { deliver(frame{nals: [][]byte{p.SPS, p.PPS}}) }, a.add)
	}
}

// An assembler gathers RTP packets into whole pictures, and discards any with a part missing.
type assembler struct {
	deliver func(frame)
	decoder rtph264.Decoder
	frame   frame
	size    int
	started bool
	next    uint16 // the sequence number due
	broken  bool   // this picture has lost a part
	sent    bool   // this picture has been delivered
	sloppy  bool   // the camera sets the marker in mid-picture, so only a new timestamp ends one
}

func (a *assembler) add(p *rtp.Packet) {
	lost := a.started && p.SequenceNumber != a.next
	a.broken = a.broken || lost && !a.sent
	if !a.started || p.Timestamp != a.frame.stamp {
		a.flush()
		a.frame.stamp, a.broken, a.sent = p.Timestamp, lost, false
	}
	a.started, a.next = true, p.SequenceNumber+1

	// With the marker always set, the decoder yields each NAL unit as it completes.
	nals, err := a.decoder.Decode(&rtp.Packet{
		Header:  rtp.Header{Marker: true, SequenceNumber: p.SequenceNumber},
		Payload: bytes.Clone(p.Payload),
	})
	if a.size += len(p.Payload); a.size > avc.MaxAccessUnitSize || err != nil && !errors.Is(err, rtph264.ErrMorePacketsNeeded) {
		a.broken = true
	}
	nals = slices.DeleteFunc(nals, func(nal []byte) bool { return len(nal) == 0 })
	if a.sent && slices.ContainsFunc(nals, isSlice) {
		a.sloppy, a.broken = true, true
	}
	if !a.broken {
		a.frame.nals = append(a.frame.nals, nals...)
	}
	if p.Marker && !a.sloppy && slices.ContainsFunc(a.frame.nals, isSlice) {
		a.flush()
		a.sent = true
	}
}

func (a *assembler) flush() {
	if a.broken {
		a.frame.afterLoss = true
	} else if len(a.frame.nals) > 0 {
		a.deliver(a.frame)
		a.frame.afterLoss = false
	}
	a.frame.nals, a.size = nil, 0
}
