package video

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pion/rtp"
	"github.com/pion/rtp/codecs"
	"pgregory.net/rapid"

	"isc/internal/media/codec"
	"isc/internal/media/h264"
	"isc/transport"
)

func TestPacketsRoundTripAndPionReadsThem(t *testing.T) {
	length := rapid.OneOf(rapid.IntRange(1, 9000), rapid.IntRange(maxPayload-3, maxPayload+3), rapid.IntRange(2*maxPayload-6, 2*maxPayload))
	rapid.Check(t, func(t *rapid.T) {
		var stream, viaPion []byte
		for _, n := range rapid.SliceOfN(length, 1, 4).Draw(t, "units") {
			stream = slices.Concat(stream, []byte(h264.StartCode+"\x65"), bytes.Repeat([]byte("abcdefg"), n)[:n])
		}
		first := rapid.Uint16().Draw(t, "first")
		packets := packetize(rtp.Header{SequenceNumber: first}, codec.H264, stream, dependency{}, maxPayload)
		var pion codecs.H264Packet
		for i, raw := range packets {
			var p rtp.Packet
			if err := p.Unmarshal(raw); err != nil || len(raw) > transport.MaxPacket || p.Marker != (i == len(packets)-1) {
				t.Fatalf("packet %d of %d bytes: %v, %v", i, len(raw), p, err)
			}
			units, _ := pion.Unmarshal(p.Payload)
			viaPion = append(viaPion, bytes.ReplaceAll(units, []byte("\x00"+h264.StartCode), []byte(h264.StartCode))...)
		}
		if f, _ := reassemble(packets); !f.key || !bytes.Equal(f.stream, stream) || !bytes.Equal(viaPion, stream) {
			t.Fatal("the stream changed")
		}
		packets[0] = nil
		if f, ok := reassemble(packets); ok != (len(packets) > 1) || f.stream != nil || ok && f.first != first {
			t.Fatalf("without its first packet: %+v, %v", f, ok)
		}
	})
}

func FuzzReassemble(f *testing.F) {
	packets := packetize(rtp.Header{}, codec.H264, bytes.Repeat([]byte("\x00\x00\x01\x65a"), 2), dependency{}, maxPayload)
	f.Add(packets[0], packets[1])
	packets = packetize(rtp.Header{}, codec.VP8, bytes.Repeat([]byte{1}, 60), dependency{refer: 1, keep: 2}, 40)
	f.Add(packets[0], packets[1])
	f.Fuzz(func(t *testing.T, a, b []byte) {
		if got, ok := reassemble([][]byte{a, b}); ok && (got.next-got.first != 2 || len(got.stream) > 2*(len(a)+len(b)) || max(got.refer, got.keep) > slots) {
			t.Errorf("got %+v", got)
		}
	})
}
