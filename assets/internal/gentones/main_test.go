package main

import (
	"bytes"
	"encoding/binary"
	"testing"

	"isc/assets"
)

func TestTheEmbeddedTonesMatchTheGenerator(t *testing.T) {
	const headerSize = 44
	for name, notes := range tones {
		samples := synthesise(notes)
		want := encodeWAV(samples)
		got, err := assets.FS.ReadFile("tones/" + name)
		if err != nil || len(got) != len(want) || !bytes.Equal(got[:headerSize], want[:headerSize]) {
			t.Fatalf("%s is missing or has another length or format (%v); run `go generate ./assets`", name, err)
		}
		for i, sample := range samples {
			// Processors that fuse multiplication with addition may round the other way.
			stored := int16(binary.LittleEndian.Uint16(got[headerSize+2*i:]))
			if diff := int(stored) - int(sample); diff < -1 || diff > 1 {
				t.Fatalf("%s: sample %d is %d, want %d; run `go generate ./assets`", name, i, stored, sample)
			}
		}
	}
}
