package transport

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport/ripx"
)

func TestTheMTUIsFoundAndABlackHoleSurvived(t *testing.T) {
	path := netsim.Conditions{Delay: 10 * time.Millisecond, Rate: 10e6, Queue: 100 * time.Millisecond, Loss: 0.05, MTU: 1500}
	simulate(t, path, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		r := record(host)
		var waiting atomic.Int32
		mbit := func(seconds int) float64 {
			r.take()
			for range seconds * 100 {
				for ; waiting.Load() < 8; waiting.Add(1) {
					packets := slices.Repeat([][]byte{make([]byte, guest.Path(Files).MaxPacket)}, 32)
					check(t, guest.SendBatch(Route{Media: Files}, ripx.Batch{Packets: packets, Done: func(ripx.Outcome) { waiting.Add(-1) }}))
				}
				time.Sleep(10 * time.Millisecond)
			}
			_, bytes := r.take()
			return float64(bytes[Files]) * 8e-6 / float64(seconds)
		}
		for _, c := range []struct{ mtu, packet int }{{1500, 1436}, {1400, 1336}, {1240, 1164}} {
			path.MTU = c.mtu
			network.Set(path)
			mbit(3)
			if rate, packet := mbit(2), guest.Path(Files).MaxPacket; packet != c.packet || rate < 7 {
				t.Errorf("MTU %d: packets of %d bytes, at %.1f Mbit/s", c.mtu, packet, rate)
			}
		}
	})
}
