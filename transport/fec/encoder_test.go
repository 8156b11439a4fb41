package fec

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const mediaType, parityType = 96, 127

// stream returns n packets that differ in length and in every protected field.
func stream(first uint16, n int) [][]byte {
	random := rand.New(rand.NewPCG(uint64(first), 1))
	packets := make([][]byte, n)
	for i := range packets {
		flags, kind := byte(random.IntN(64)), byte(random.IntN(2)<<7|random.IntN(parityType))
		packets[i] = appendHeader(nil, flags, kind, first+uint16(i), random.Uint32(), 7)
		for range random.IntN(60) {
			packets[i] = append(packets[i], byte(random.Uint32()))
		}
	}
	return packets
}

func clone(packets [][]byte) (copies [][]byte) {
	for _, p := range packets {
		copies = append(copies, bytes.Clone(p))
	}
	return copies
}

func encode(s Scheme, media [][]byte) (sent [][]byte) {
	e := NewEncoder(parityType)
	e.SetScheme(s)
	for _, p := range media {
		sent = append(sent, clone(e.Encode(p))...)
	}
	return sent
}

// spell writes packets as the RFC does, with a for sequence number 0.
func spell(packets [][]byte) string {
	var words []string
	for _, p := range packets {
		if typeOf(p) != parityType {
			words = append(words, string('a'+rune(sequence(p))))
			continue
		}
		var letters []rune
		for seq, mask := protected(p); mask != 0; seq, mask = seq+1, mask>>1 {
			if mask&1 != 0 {
				letters = append(letters, 'a'+rune(seq))
			}
		}
		words = append(words, "f("+string(letters)+")")
	}
	return strings.Join(words, " ")
}

func TestPublishedOrder(t *testing.T) {
	for s, want := range []string{
		"a b c d e",
		"a f(ab) b f(bc) c f(cd) d f(de) e",
		"f(ab) f(ac) f(abc) f(cd) f(ce) f(cde)",
		"a b f(abc) c f(acd) f(abd) d e",
		"a b c d f(acd) e f(bde)",
	} {
		if got := spell(encode(Scheme(s), stream(0, 5))); got != want {
			t.Errorf("scheme %d sent %s, want %s", s, got, want)
		}
	}
}

func TestParityLayout(t *testing.T) {
	x := append(appendHeader(nil, 0x21, 11, 8, 3, 2), 0xf0, 0x0f)
	y := append(appendHeader(nil, 0x10, markerBit|18, 9, 5, 2), 0xff, 0xff, 0xaa)
	want := "b1ff0000" + "00000005" + "00000002" + "00080001" + "19000003" + "00000006" + "0ff0aa"
	if got := hex.EncodeToString(encode(1, [][]byte{x, y})[1]); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSchemeNamesAndOverhead(t *testing.T) {
	for _, s := range Schemes() {
		if got, err := ParseScheme(s.String()); got != s || err != nil {
			t.Errorf("ParseScheme(%s) = %s, %v", s, got, err)
		}
		extra := len(encode(s, stream(0, 108))) - len(encode(s, stream(0, 8))) - 100
		if float64(extra) != 100*s.Overhead() {
			t.Errorf("scheme %s adds %d%%, but claims %v", s, extra, s.Overhead())
		}
	}
	for _, bad := range []string{"", "-1", "99", "strong"} {
		if _, err := ParseScheme(bad); err == nil {
			t.Errorf("ParseScheme accepted %q", bad)
		}
	}
}

func TestUnprotectablePacketsPassThrough(t *testing.T) {
	head := stream(0, 1)[0]
	odd := [][]byte{{}, {1, 2, 3}, append(head, make([]byte, maxMedia)...), appendHeader(nil, 0, parityType, 0, 0, 0)}
	if got := encode(parityOnly, odd); !slices.EqualFunc(got, odd, bytes.Equal) {
		t.Errorf("sent %x", got)
	}
}

func TestSwitchesAndGapsLoseNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e, d := NewEncoder(parityType), NewDecoder(parityType)
		want, got := map[string]bool{}, map[string]bool{}
		media := stream(65520, 40)
		for i, p := range media {
			if i == len(media)-1 {
				e.SetScheme(0)
			} else if action := rapid.IntRange(0, 9).Draw(t, "action"); action == 9 {
				continue
			} else if action > 5 {
				e.SetScheme(rapid.SampledFrom(Schemes()).Draw(t, "scheme"))
			}
			want[string(p)] = true
			for _, sent := range e.Encode(p) {
				got[string(sent)] = true
				for _, rebuilt := range d.Decode(sent) {
					got[string(rebuilt)] = true
				}
			}
		}
		for p := range want {
			if !got[p] {
				t.Fatalf("packet %d never arrived", sequence([]byte(p)))
			}
		}
	})
}
