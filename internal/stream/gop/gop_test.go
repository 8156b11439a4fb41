package gop

import (
	"slices"
	"testing"
)

func packet(seq uint16, payload ...byte) []byte {
	return append([]byte{0x80, 96, byte(seq >> 8), byte(seq), 0, 0, 0, 0, 0, 0, 0, 1}, payload...)
}

func TestKeyFramesAreFoundInEveryPacking(t *testing.T) {
	for name, c := range map[string]struct {
		packets [][]byte
		key     bool
	}{
		"single, after parameter sets": {[][]byte{packet(0, 0x67, 0), packet(1, 0x68, 0), packet(2, 0x65, 0), packet(3, 0x65, 0)}, true},
		"STAP-A":                       {[][]byte{packet(0, 0x78, 0, 2, 0x67, 0, 0, 1, 0x68, 0, 2, 0x65, 0)}, true},
		"FU-A":                         {[][]byte{packet(0, 0x7c, 0x85, 0), packet(1, 0x7c, 0x45, 0)}, true},
		"not IDR":                      {[][]byte{packet(0, 0x78, 0, 2, 0x06, 5), packet(1, 0x5c, 0x81, 5)}, false},
	} {
		if u, ok := NewUnit(c.packets); !ok || u.Key != c.key || len(u.Packets) != len(c.packets) {
			t.Errorf("%s: %+v", name, u)
		}
	}
}

func TestTheCacheHoldsTheCurrentGroup(t *testing.T) {
	c := Cache{MaxUnits: 4, MaxBytes: 1000}
	for _, step := range []struct {
		seq  uint16
		key  bool
		want []uint16
	}{
		{65532, false, nil},
		{65533, true, []uint16{65533}},
		{0, false, []uint16{65533, 0}},
		{65535, true, []uint16{65535, 0}}, // it was overtaken
		{65534, false, []uint16{65535, 0}},
		{1, false, []uint16{65535, 0, 1}},
		{2, false, []uint16{65535, 0, 1, 2}},
		{3, false, nil}, // too long
		{4, true, []uint16{4}},
	} {
		c.Add(&Unit{Key: step.key, Size: 10, first: step.seq})
		var got []uint16
		for _, u := range c.Group() {
			got = append(got, u.first)
		}
		if !slices.Equal(got, step.want) {
			t.Fatalf("after %d: %v, want %v", step.seq, got, step.want)
		}
	}
}

func FuzzUnit(f *testing.F) {
	f.Add(packet(0, 0x78, 0, 2, 0x67, 0, 0, 2, 0x65, 0))
	f.Fuzz(func(t *testing.T, p []byte) {
		if u, ok := NewUnit([][]byte{p}); ok && !slices.Equal(u.Packets[0], p) {
			t.Errorf("%x became %x", p, u.Packets[0])
		}
	})
}
