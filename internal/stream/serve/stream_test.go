package serve

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"

	"isc/internal/stream/gop"
)

func TestOnlyWholeDecodablePicturesPass(t *testing.T) {
	type packet struct {
		seq     uint16
		stamp   uint32
		marker  bool
		payload string
	}
	for name, c := range map[string]struct {
		in   []packet
		want []uint32
	}{
		"single, STAP-A and FU-A": {[]packet{
			{0, 0, false, "\x65a"}, {1, 0, false, "\x78\x00\x02\x65b\x00\x02\x65c"}, {2, 0, false, "\x7c\x85d"}, {3, 0, true, "\x7c\x45d"},
			{4, 1, true, "\x41e"}}, []uint32{0, 1}},
		"no key frame yet": {[]packet{{0, 0, true, "\x41a"}, {1, 5, true, "\x65b"}, {2, 7, true, "\x41c"}}, []uint32{0, 2}},
		"a recovery point": {[]packet{{0, 0, false, "\x06\x06a"}, {1, 0, true, "\x41b"}, {2, 1, true, "\x41c"}}, []uint32{0, 1}},
		"no markers":       {[]packet{{0, 0, false, "\x65a"}, {1, 1, false, "\x41b"}, {2, 2, false, "\x41c"}}, []uint32{0, 1}},
		"a slice lost": {[]packet{
			{0, 0, true, "\x65a"}, {1, 1, false, "\x41b"}, {3, 1, true, "\x41b"}, {4, 2, true, "\x41c"}, {5, 3, true, "\x65d"}}, []uint32{0, 3}},
	} {
		p := newPacker()
		p.pack(frame{nals: [][]byte{sps, pps}}, time.Time{}) // as from the SDP
		var got []uint32
		add := assemble(func(f frame) {
			if u, _ := p.pack(f, time.Unix(0, 0)); u != nil {
				got = append(got, stampOf(u))
				if u.Key != bytes.Contains(u.Packets[0], sps) {
					t.Errorf("%s: key %v begins %x", name, u.Key, u.Packets[0])
				}
			}
		})
		for _, in := range c.in {
			add(&rtp.Packet{Header: rtp.Header{SequenceNumber: in.seq, Timestamp: in.stamp, Marker: in.marker}, Payload: []byte(in.payload)})
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestTheCachedGroupIsSqueezedUpToLive(t *testing.T) {
	p := newPacker()
	line := newTimeline([]*gop.Unit{p.packets([][]byte{sps}, 0), p.packets([][]byte{sps}, 270000), p.packets([][]byte{sps}, 262800)})
	for _, c := range [][2]uint32{{0, 256500}, {270000, 270000}, {266400, 269820}, {273600, 273600}, {1 << 30, 1 << 30}, {0, 0}} {
		if got := line.place(c[0]); got != c[1] {
			t.Errorf("%d is placed at %d, want %d", c[0], got, c[1])
		}
	}
}

func FuzzFLV(f *testing.F) {
	f.Add([]byte("FLV\x01\x01\x00\x00\x00\x09\x00\x00\x00\x00\x09\x00\x00\x12\x00\x00\x00\x00\x00\x00\x00" +
		"\x17\x00\x00\x00\x00\x01\x42\x00\x1e\xff\xe1\x00\x01\x67\x01\x00\x01\x68"))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := flvReader{in: bytes.NewReader(data)}
		for got, _, err := r.next(); err == nil; got, _, err = r.next() {
			for _, nal := range got.nals {
				if len(nal) == 0 || !bytes.Contains(data, nal) {
					t.Fatalf("invented %x", nal)
				}
			}
		}
	})
}

func FuzzAssembler(f *testing.F) {
	f.Add([]byte("\x78\x00\x02\x67a\x00\x02\x68b"), []byte("\x7c\xc5c"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		p := newPacker()
		add := assemble(func(f frame) {
			if u, _ := p.pack(f, time.Time{}); u != nil && slices.ContainsFunc(u.Packets, func(p []byte) bool { return len(p) > headerSize+maxPayload }) {
				t.Error("a packet is too large")
			}
		})
		add(&rtp.Packet{Payload: first})
		add(&rtp.Packet{Header: rtp.Header{SequenceNumber: 1, Marker: true}, Payload: second})
	})
}
