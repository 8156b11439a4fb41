package video

import (
	"testing"
	"time"

	"isc/internal/testing/memcap"
)

func TestPicturesBehindAGapTakeBoundedMemory(t *testing.T) {
	memcap.Run(t, 100, func(t *testing.T) {
		var senders [7]order
		for n := range uint16(2 * maxWaiting) {
			for i := range senders {
				stream := make([]byte, maxFrameSize)
				for at := 0; at < len(stream); at += 4096 {
					stream[at] = 1 // An untouched page is not resident.
				}
				senders[i].push(frame{first: 2 * n, next: 2*n + 1, stream: stream}, time.Time{})
			}
		}
		if len(senders[0].waiting) == 0 {
			t.Error("no picture waits")
		}
	})
}
