package transport

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport/ripx"
)

func TestQueueCountsUnsentDataAndGrowsInAStall(t *testing.T) {
	steady := netsim.Conditions{Rate: 2e6, Delay: 20 * time.Millisecond, Queue: time.Second}
	simulate(t, steady, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		record(host)
		expect := func(when string, least, most time.Duration) {
			t.Helper()
			if got := guest.Path(Video).Queue; got < least || got > most {
				t.Errorf("%s the queue is %v, want %v to %v", when, got, least, most)
			}
		}
		send := func(packets int) {
			check(t, guest.SendBatch(Route{Media: Video}, ripx.Batch{Packets: slices.Repeat([][]byte{bytes.Repeat([]byte{1}, 1000)}, packets)}))
		}
		time.Sleep(3 * time.Second)
		expect("when idle", 0, 5*time.Millisecond)
		send(30)
		expect("behind 30 kB", 100*time.Millisecond, 300*time.Millisecond)
		time.Sleep(time.Second)
		expect("once that has gone", 0, 20*time.Millisecond)
		network.Set(netsim.Conditions{Loss: 1})
		send(1)
		time.Sleep(time.Second)
		expect("a second into a stall", 900*time.Millisecond, 1100*time.Millisecond)
		network.Set(steady)
		time.Sleep(2 * time.Second)
		expect("after the stall", 0, 20*time.Millisecond)
	})
}
