package wire

import (
	"bytes"
	"testing"
)

func TestLayout(t *testing.T) {
	got := Frame{Media: 6, Type: BatchData, Ends: 0x1F, Seq: 0x0102, Body: []byte("hi")}.Append(nil)
	if want := []byte{0x64, 0x1F, 1, 2, 0, 2, 'h', 'i'}; !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func FuzzCut(f *testing.F) {
	f.Add([]byte{0x64, 0x1F, 1, 2, 0, 2, 'h', 'i', 9})
	f.Add([]byte{0, 0, 0, 0, 0xFF, 0xFF})
	f.Fuzz(func(t *testing.T, b []byte) {
		if frame, rest, ok := Cut(b); ok && !bytes.Equal(append(frame.Append(nil), rest...), b) {
			t.Errorf("%x does not encode back to itself", b)
		}
	})
}
