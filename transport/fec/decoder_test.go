package fec

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func parityOver(media [][]byte, mask uint32) []byte {
	var total, one sum
	for i, p := range media {
		if mask>>i&1 != 0 {
			one.setMedia(p)
			total.add(one)
		}
	}
	header := appendHeader(nil, total[0], total[1]&markerBit|parityType, 0, 0, source(media[0]))
	return total.appendFEC(header, sequence(media[0]), mask)
}

// The oracle lists every XOR of the packets received. A packet is determined
// just when it appears there alone.
func TestRebuildsExactlyWhatIsDetermined(t *testing.T) {
	const n = 10
	rapid.Check(t, func(t *rapid.T) {
		media := stream(uint16(rapid.IntRange(-70, 70).Draw(t, "first")), n)
		d := NewDecoder(parityType)
		reachable := [1 << n]bool{0: true}
		for _, mask := range rapid.SliceOfN(rapid.Uint32Range(1, 1<<n-1), 8, 30).Draw(t, "masks") {
			before := reachable
			for v, ok := range before {
				reachable[v^int(mask)] = reachable[v^int(mask)] || ok
			}
			packet := parityOver(media, mask)
			if bits.OnesCount32(mask) == 1 && rapid.Bool().Draw(t, "as media") {
				packet, before[mask] = media[bits.TrailingZeros32(mask)], true
			}
			var want [][]byte
			for i, p := range media {
				if reachable[1<<i] && !before[1<<i] {
					want = append(want, p)
				}
			}
			if got := d.Decode(packet); !slices.EqualFunc(got, want, bytes.Equal) {
				t.Fatalf("after %b rebuilt %x, want %x", mask, got, want)
			}
		}
	})
}

func TestLongLossyStreamRebuildsOnlyTruePackets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const first = 65400
		media, d := stream(first, 300), NewDecoder(parityType)
		seen := map[uint16]bool{}
		for _, p := range encode(rapid.SampledFrom(Schemes()).Draw(t, "scheme"), media) {
			if rapid.Bool().Draw(t, "lost") {
				continue
			}
			for _, got := range d.Decode(p) {
				if seq := sequence(got); seen[seq] || !bytes.Equal(got, media[seq-first]) {
					t.Fatalf("packet %d is wrong or repeated", seq)
				}
				seen[sequence(got)] = true
			}
		}
	})
}

func TestRepairResumesAfterAStrayPacket(t *testing.T) {
	for name, stray := range map[string][]byte{
		"far ahead":    stream(20000, 1)[0],
		"other source": appendHeader(nil, 0, mediaType, 38, 0, 99),
	} {
		media, d := stream(0, 40), NewDecoder(parityType)
		d.Decode(stray)
		for _, p := range media[:39] {
			d.Decode(p)
		}
		if got := d.Decode(parityOver(media[38:], 0b11)); !slices.EqualFunc(got, media[39:], bytes.Equal) {
			t.Errorf("%s: rebuilt %x", name, got)
		}
	}
}

func TestMalformedParityIsIgnored(t *testing.T) {
	media := stream(0, 1)
	for name, spoil := range map[string]func([]byte) []byte{
		"short":       func(p []byte) []byte { return p[:23] },
		"huge":        func(p []byte) []byte { return append(p, make([]byte, maxMedia)...) },
		"version":     func(p []byte) []byte { p[0] = 0; return p },
		"length":      func(p []byte) []byte { p[14] = 0xff; return p },
		"padding":     func(p []byte) []byte { return append(p, 1) },
		"extended":    func(p []byte) []byte { p[16] |= extendedBit; return p },
		"parity type": func(p []byte) []byte { p[16] = parityType; return p },
		"empty mask":  func(p []byte) []byte { p[19] = 0; return p },
	} {
		d := NewDecoder(parityType)
		if got := d.Decode(spoil(parityOver(media, 1))); len(got) != 0 {
			t.Errorf("%s: rebuilt %x", name, got)
		}
		if got := d.Decode(parityOver(media, 1)); !slices.EqualFunc(got, media, bytes.Equal) {
			t.Errorf("%s: sound parity then rebuilt %x", name, got)
		}
	}
}

// roundTrip returns a function that sends one more packet, losing every third on the wire.
func roundTrip(s Scheme) func() {
	e, d := NewEncoder(parityType), NewDecoder(parityType)
	e.SetScheme(s)
	media := append(appendHeader(nil, 0, mediaType, 0, 0, 1), make([]byte, 80)...)
	sent := 0
	return func() {
		binary.BigEndian.PutUint16(media[2:], sequence(media)+1)
		for _, p := range e.Encode(media) {
			if sent++; sent%3 != 0 {
				d.Decode(p)
			}
		}
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	for _, s := range Schemes() {
		step := roundTrip(s)
		allocations := testing.AllocsPerRun(1, func() { // runs once first, to warm up
			for range 1000 {
				step()
			}
		})
		if allocations != 0 {
			t.Errorf("scheme %s allocated %v times", s, allocations)
		}
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	step := roundTrip(4)
	b.ReportAllocs()
	for b.Loop() {
		step()
	}
}

func FuzzDecode(f *testing.F) {
	for _, s := range Schemes() {
		f.Add(bytes.Join(encode(s, stream(65533, 8))[1:], []byte("||")))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d := NewDecoder(parityType)
		for p := range bytes.SplitSeq(data, []byte("||")) {
			for _, got := range d.Decode(p) {
				if !isMedia(got, parityType) {
					t.Fatalf("rebuilt %x, which is not media", got)
				}
			}
		}
	})
}
