package voice_test

import (
	"math/rand/v2"
	"testing"

	"github.com/pion/rtp"

	"isc/internal/testing/memcap"
	"isc/services/voice"
	"isc/transport"
)

// Seven peers send 120 MB of all four payload types, and keep starting new streams.
func TestAFloodOfPacketsTakesBoundedMemory(t *testing.T) {
	memcap.Run(t, 48, func(t *testing.T) {
		s, err := voice.New(&wire{}, voice.Config{})
		if err != nil {
			t.Fatal(err)
		}
		random := rand.NewChaCha8([32]byte{})
		payload, speaker := make([]byte, 1000), make([]int16, voice.BlockSamples)
		for i := range uint32(120_000) {
			_, _ = random.Read(payload) // It cannot fail.
			n := i / 7
			header := rtp.Header{Version: 2, PayloadType: uint8(111 + n%4), SequenceNumber: uint16(n), Timestamp: 480 * n, SSRC: n / 2000}
			packet, err := (&rtp.Packet{Header: header, Payload: payload}).Marshal()
			if err != nil {
				t.Fatal(err)
			}
			s.Receive(transport.Participant(i%7), packet)
			if i%1000 == 0 {
				s.Render(speaker)
			}
		}
		if s.Stats().Received == 0 {
			t.Error("no packet was taken")
		}
	})
}
