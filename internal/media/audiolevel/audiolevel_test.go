package audiolevel

import (
	"bytes"
	"testing"

	"github.com/pion/rtp"
)

// sample is speech at -23 dBov, with one byte of Opus.
var sample = []byte{0x90, 111, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3, 0xbe, 0xde, 0, 1, 0x10, 0x97, 0, 0, 0xf8}

func TestTheExtensionIsTheStandardOne(t *testing.T) {
	packet := append(Append([]byte{0x80, 111, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3}, -23, true), 0xf8)
	if !bytes.Equal(packet, sample) {
		t.Errorf("wrote %x", packet)
	}
	var parsed rtp.Packet
	var level rtp.AudioLevelExtension
	if parsed.Unmarshal(packet) != nil || level.Unmarshal(parsed.GetExtension(1)) != nil || level.Level != 23 || !level.Voice {
		t.Errorf("pion read %+v", level)
	}
	if dBov, speech, ok := Level(sample); dBov != -23 || !speech || !ok {
		t.Errorf("read %d, %v, %v", dBov, speech, ok)
	}
}

func TestOtherPacketsHaveNoLevel(t *testing.T) {
	for name, start := range map[string][]byte{"plain": {0x80, 111}, "parity": {0x90, 113}, "RTCP": {0x90, 200}} {
		if _, _, ok := Level(append(start, sample[2:]...)); ok {
			t.Errorf("%s has a level", name)
		}
	}
}

func FuzzLevel(f *testing.F) {
	f.Add(sample)
	f.Add(sample[:17])
	f.Fuzz(func(t *testing.T, packet []byte) {
		if dBov, _, _ := Level(packet); dBov < quietest || dBov > 0 {
			t.Errorf("%d dBov", dBov)
		}
	})
}
