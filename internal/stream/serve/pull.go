package serve

import (
	"context"

	"github.com/pion/rtp"

	"isc/internal/stream/rtsp"
)

// pull passes an RTSP camera's pictures through.
func pull(url string) Feed {
	return func(ctx context.Context, deliver func(frame)) error {
		return rtsp.Pull(ctx, url, func(p rtsp.Params) { deliver(frame{nals: [][]byte{p.SPS, p.PPS}}) }, assemble(deliver))
	}
}

// assemble returns a function that takes RTP packets and delivers the whole frames among them.
func assemble(deliver func(frame)) func(*rtp.Packet) {
	var assembler rtsp.Assembler
	return func(p *rtp.Packet) {
		assembler.Add(p, func(pic rtsp.Picture) {
			deliver(frame{nals: pic.Units, stamp: pic.Timestamp, afterLoss: pic.AfterLoss})
		})
	}
}
