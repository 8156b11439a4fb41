package transport

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"isc/internal/testing/netsim"
	"isc/transport/internal/mtu"
	"isc/transport/internal/secure"
	"isc/transport/internal/wire"
	"isc/transport/ripx"
)

// everythingCrosses sends the largest of each kind of data, all of which must arrive within a time.
func everythingCrosses(t *testing.T, from, to *Link, within time.Duration) {
	t.Helper()
	r, start := record(to), time.Now()
	outcomes := make(chan ripx.Outcome, 2)
	for _, media := range []Media{Video, Files} {
		packets := slices.Repeat([][]byte{make([]byte, MaxPacket)}, 20)
		check(t, from.SendBatch(Route{Media: media}, ripx.Batch{Packets: packets, Parity: 2, Done: func(o ripx.Outcome) { outcomes <- o }}))
	}
	message := bytes.Repeat([]byte("long "), 1000)
	check(t, from.SendMessage(t.Context(), Route{Media: Text}, message))
	if one, other := <-outcomes, <-outcomes; one != ripx.Whole || other != ripx.Whole {
		t.Fatalf("the batches ended with %v and %v", one, other)
	}
	if _, got, err := to.ReceiveMessage(t.Context(), Text); !bytes.Equal(got, message) {
		t.Fatalf("the message came with %d bytes: %v", len(got), err)
	}
	if took := time.Since(start); took > within {
		t.Errorf("it took %v", took)
	}
	for range 10 {
		from.Send(Route{Media: Voice}, make([]byte, MaxPacket))
	}
	time.Sleep(time.Second)
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.routes[Route{Media: Voice}] {
		t.Error("no large packet arrived")
	}
}

func TestEverythingCrossesANarrowPath(t *testing.T) {
	// The last leaves what 1,000 bytes do under IPv6 and a TURN indication.
	for _, size := range []int{1227, 1150, 1000, 920} {
		for _, loss := range []float64{0, 0.05} {
			t.Run(fmt.Sprint(size, loss), func(t *testing.T) {
				path := netsim.Conditions{Delay: 25 * time.Millisecond, Jitter: time.Millisecond, Reorder: true, Loss: loss, MTU: size}
				simulate(t, path, func(t *testing.T, _ *netsim.Network, host, guest *Link) {
					everythingCrosses(t, guest, host, 4*time.Second)
					everythingCrosses(t, host, guest, 2*time.Second)
					if host.Stats().TooNarrow {
						t.Error("a path that works is called too narrow")
					}
				})
			})
		}
	}
}

func TestAPathNarrowsAndWidensInMidCall(t *testing.T) {
	path := netsim.Conditions{Delay: 25 * time.Millisecond, Rate: 10e6, Queue: 100 * time.Millisecond, MTU: 1500}
	simulate(t, path, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		everythingCrosses(t, guest, host, time.Second)
		path.MTU = 1000
		network.Set(path)
		everythingCrosses(t, guest, host, 2*time.Second)

		r := record(host)
		talk(guest, 5*time.Second, Files)
		if _, bytes := r.take(); bytes[Files]*8/5 < 6e6 {
			t.Errorf("files got %d bit/s of 10 Mbit/s", bytes[Files]*8/5)
		}
		path.MTU = 1500
		network.Set(path)
		talk(guest, 12*time.Second, Files)
		if got := guest.Path(Files).MaxPacket; got != 1436 {
			t.Errorf("on the wide path again, packets have %d bytes", got)
		}
	})
}

func TestLossAndOutagesAreNotTakenForANarrowPath(t *testing.T) {
	path := netsim.Conditions{Delay: time.Millisecond, Rate: 2e6, Queue: 50 * time.Millisecond, Loss: 0.1}
	simulate(t, path, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		record(host)
		for range 20 {
			for _, c := range []netsim.Conditions{{Loss: 1}, path} {
				network.Set(c)
				talk(guest, 900*time.Millisecond, Video)
				guest.mu.Lock()
				narrow := guest.flow.base.Narrow()
				guest.mu.Unlock()
				if narrow {
					t.Fatal("the path is taken to be narrow")
				}
			}
		}
	})
}

func TestANarrowPathToAnOlderPeerIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := netsim.Conditions{Delay: 10 * time.Millisecond, Rate: 1e6, Queue: 100 * time.Millisecond}
		network := netsim.New(path, 1)
		older := newTestEndpoint(t, network.Listen(hostAddr.String()))
		older.features = nil
		listener, err := older.Listen(secret)
		check(t, err)
		guest, err := newTestEndpoint(t, network.Listen(guestAddr.String())).Dial(t.Context(), secret, hostAddr)
		check(t, err)
		host, err := listener.Accept(t.Context())
		check(t, err)
		record(guest)
		for _, size := range []int{1500, 1000, 1500} {
			path.MTU = size
			network.Set(path)
			talk(host, 10*time.Second, Video)
			if got := guest.Stats().TooNarrow; got != (size == 1000) {
				t.Errorf("with an MTU of %d, TooNarrow is %v", size, got)
			}
		}
	})
}

func TestAnOrdinaryPathIsCheckedOnce(t *testing.T) {
	simulate(t, netsim.Conditions{Delay: 10 * time.Millisecond}, func(t *testing.T, network *netsim.Network, host, guest *Link) {
		record(host)
		time.Sleep(time.Second)
		network.Tap(func(_, _ netip.AddrPort, data []byte) {
			if len(data) == mtu.Base {
				t.Error("a path that loses nothing is probed again")
			}
		})
		for range 100 {
			check(t, guest.SendBatch(Route{Media: Video}, ripx.Batch{Packets: [][]byte{make([]byte, 1000)}}))
			time.Sleep(100 * time.Millisecond)
		}
	})
}

func TestHalvesKeepTheirFormat(t *testing.T) {
	var s splitter
	first := s.split(append(make([]byte, 0, 32), "abcdefghijklm"...))
	if got := hex.EncodeToString(first) + " " + hex.EncodeToString(s.finish(nil)); got != "0f000000000761626364656667 0f000001000668696a6b6c6d" {
		t.Errorf("the halves are %s", got)
	}
}

func TestHalvesJoinInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		wholes := rapid.SliceOfN(rapid.SliceOfN(rapid.Byte(), mtu.Narrow-secure.Overhead, mtu.Base-secure.Overhead), 1, 4).Draw(t, "frames")
		var s splitter
		var halves [][]byte
		var counters []uint64
		for _, whole := range wholes {
			counters = append(counters, uint64(len(halves)), uint64(len(halves)+1))
			halves = append(halves, s.split(slices.Clone(whole)), s.finish(nil))
		}
		var j joiner
		joined := 0
		for _, counter := range rapid.Permutation(counters).Draw(t, "order") {
			frame, _, _ := wire.Cut(halves[counter])
			if got := j.join(counter, frame); bytes.Equal(got, wholes[counter/2]) {
				joined++
			} else if got != nil {
				t.Fatal("halves were joined wrongly")
			}
		}
		if joined != len(wholes) {
			t.Fatalf("%d of %d were joined", joined, len(wholes))
		}
	})
}

// FuzzJoiner takes each byte before a frame for its counter.
func FuzzJoiner(f *testing.F) {
	f.Add([]byte{4, 0x0F, 0, 0, 0, 0, 1, 'a', 5, 0x0F, 0, 0, 1, 0, 1, 'b'})
	f.Fuzz(func(t *testing.T, data []byte) {
		var j joiner
		for len(data) > 0 {
			frame, rest, _ := wire.Cut(data[1:])
			if n := len(j.join(uint64(data[0]), frame)); n > 2*maxHalf {
				t.Fatalf("%d bytes were joined", n)
			}
			data = rest
		}
	})
}
