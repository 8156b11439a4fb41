package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"isc/internal/testing/netsim"
	"isc/transport/ripx"
)

func setTimeout(timeout time.Duration, links ...*Link) {
	for _, l := range links {
		l.mu.Lock()
		l.flow.lifecycle.timeout = timeout
		l.mu.Unlock()
	}
}

func TestEverythingResumesAfterALongOutage(t *testing.T) {
	path := netsim.Conditions{Delay: 25 * time.Millisecond, Rate: 10e6, Queue: 100 * time.Millisecond}
	for _, oneWay := range []bool{false, true} {
		t.Run(fmt.Sprint("one way ", oneWay), func(t *testing.T) {
			simulate(t, path, func(t *testing.T, network *netsim.Network, host, guest *Link) {
				setTimeout(10*time.Minute, host, guest)
				everythingCrosses(t, guest, host, time.Second)
				if oneWay {
					network.With(guestAddr.Addr(), hostAddr.Addr(), func(p *netsim.Pipe) { p.Loss = 1 })
				} else {
					network.Set(netsim.Conditions{Loss: 1})
				}
				var whole, sent atomic.Int32
				for range 50 {
					check(t, guest.SendBatch(Route{Media: Files}, ripx.Batch{Packets: [][]byte{make([]byte, 1000)}, Done: func(o ripx.Outcome) {
						if o == ripx.Whole {
							whole.Add(1)
						}
					}}))
				}
				check(t, guest.SendMessage(t.Context(), Route{Media: Control}, []byte("still there?")))
				time.Sleep(time.Minute)
				network.Tap(func(from, _ netip.AddrPort, data []byte) {
					if from == guestAddr {
						sent.Add(int32(len(data)))
					}
				})
				time.Sleep(500 * time.Second)
				if rate := sent.Load() / 500; rate > 250 {
					t.Errorf("%d bytes a second were sent into the outage", rate)
				}
				network.Set(path)
				back := time.Now()
				_, _, err := host.ReceiveMessage(t.Context(), Control)
				check(t, err)
				everythingCrosses(t, guest, host, time.Second)
				if took, loss := time.Since(back)-time.Second, guest.Stats().Loss; whole.Load() != 50 || took > 2*time.Second || loss > 0.01 {
					t.Errorf("%d of 50 batches arrived in %v, and the loss is put at %.2f", whole.Load(), took, loss)
				}
			})
		})
	}
}

func TestTheTimeoutIsConfigured(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := netsim.New(netsim.Conditions{}, 1)
		conn := network.Listen(guestAddr.String())
		if _, err := NewEndpoint(conn, Config{Timeout: -1}); err == nil {
			t.Fatal("a negative timeout was taken")
		}
		_, err := newTestEndpoint(t, network.Listen(hostAddr.String())).Listen(secret)
		check(t, err)
		e, err := NewEndpoint(conn, Config{Timeout: 10 * time.Minute})
		check(t, err)
		defer e.Close()
		link, err := e.Dial(t.Context(), secret, hostAddr)
		check(t, err)
		network.Set(netsim.Conditions{Loss: 1})
		start := time.Now()
		<-link.Done()
		if took := time.Since(start); !errors.Is(link.Err(), ErrTimeout) || (took-10*time.Minute).Abs() > time.Second {
			t.Errorf("the link ended after %v with %v", took, link.Err())
		}
	})
}

func TestASuspendedLinkListensBeforeItTimesOut(t *testing.T) {
	now := time.Unix(1, 0)
	l := &newFlow(now, builtinLanes).lifecycle
	woke := now.Add(time.Hour)
	for now = woke; now.Sub(woke) < time.Minute; now = now.Add(keepAlive) {
		l.awake(now)
		if l.ended(now) != nil {
			break
		}
	}
	if listened := now.Sub(woke); (listened - wakeGrace).Abs() > keepAlive {
		t.Errorf("the link listened for %v", listened)
	}
}

// A stalledConn keeps what arrives unread for a while, and sends nothing, as the socket of a stopped process does.
type stalledConn struct {
	Conn
	until atomic.Int64 // Unix nanoseconds
}

func (c *stalledConn) left() time.Duration { return time.Until(time.Unix(0, c.until.Load())) }

func (c *stalledConn) ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error) {
	n, from, err := c.Conn.ReadFromUDPAddrPort(b)
	time.Sleep(c.left())
	return n, from, err
}

func (c *stalledConn) WriteToUDPAddrPort(b []byte, to netip.AddrPort) (int, error) {
	if c.left() > 0 {
		return len(b), nil
	}
	return c.Conn.WriteToUDPAddrPort(b, to)
}

func TestAStoppedProcessDoesNotCostVideoItsRate(t *testing.T) {
	for stopped, name := range []string{"receiver", "sender"} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				network := netsim.New(netsim.Conditions{Delay: 25 * time.Millisecond, Rate: 4e6, Queue: 200 * time.Millisecond}, 1)
				conns := []*stalledConn{{Conn: network.Listen(hostAddr.String())}, {Conn: network.Listen(guestAddr.String())}}
				host, guest := connect(t, conns[0], conns[1], hostAddr)
				record(host)
				film := func(d time.Duration) {
					for range d / (40 * time.Millisecond) {
						packets := slices.Repeat([][]byte{make([]byte, MaxPacket)}, 4)
						check(t, guest.SendBatch(Route{Media: Video}, ripx.Batch{Packets: packets, Deadline: time.Now().Add(400 * time.Millisecond)}))
						talk(guest, 40*time.Millisecond)
					}
				}
				film(5 * time.Second)
				before := guest.Path(Video)
				conns[stopped].until.Store(time.Now().Add(20 * time.Second).UnixNano())
				film(21 * time.Second)
				for range 3 {
					if after := guest.Path(Video); after.Rate < before.Rate*2/3 || after.RTT > 2*before.RTT {
						t.Fatalf("the path was %+v, and is now %+v", before, after)
					}
					film(time.Second)
				}
			})
		})
	}
}
