package filexfer

import (
	"testing"

	"isc/internal/testing/memcap"
	"isc/transport"
)

// Seven peers send 448 MiB of listings, and finish none.
func TestUnfinishedOffersTakeBoundedMemory(t *testing.T) {
	memcap.Run(t, 128, func(t *testing.T) {
		_, b := newPair(t, false)
		body := make([]byte, listPiece)
		for i := range 4 * 7 * maxIncoming {
			m := message{kind: kindList, token: uint64(i / 4), number: int64(i % 4 * listPiece), body: body}
			b.ReceiveMessage(transport.Participant(i/4%7), m.encode())
		}
		b.Close()
		if b.aborts.Load() == 0 {
			t.Error("no offer was refused")
		}
	})
}
