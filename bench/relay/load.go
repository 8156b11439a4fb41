//go:build linux

package main

import (
	"context"
	"encoding/binary"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/pion/logging"
	"github.com/pion/turn/v5"

	"isc/bench/internal/rig"
	"isc/internal/testing/netns"
)

// sizes are those of a block of voice and of a piece of a picture, in bytes.
var sizes = [2]int{160, 1200}

// drainTime is how late a datagram may be before it counts as lost.
const drainTime = 500 * time.Millisecond

var epoch = time.Now()

// A load is a number of calls. Ends 2n and 2n+1 send to each other, and each datagram holds the time it was sent.
type load struct {
	ends    []net.PacketConn
	closers []func()

	mu     sync.Mutex
	began  time.Duration // What was sent earlier belongs to another run.
	delays []time.Duration
}

type result struct {
	sent   int
	delays []time.Duration // They are sorted, with one for each datagram that arrived.
	cpu    float64         // as a share of one core
}

// delay returns a quantile, in ms.
func (r result) delay(quantile float64) float64 {
	if len(r.delays) == 0 {
		return 0
	}
	return r.delays[int(quantile*float64(len(r.delays)))].Seconds() * 1000
}

func (l *load) addCall(clients *netns.Namespace, s *server, relayed int) error {
	for i := range 2 {
		var end net.PacketConn
		err := clients.Do(func() (err error) {
			end, err = net.ListenPacket("udp4", clientIP+":0")
			return err
		})
		if err != nil {
			return err
		}
		socket := end
		l.closers = append(l.closers, func() { socket.Close() })
		if i < relayed {
			end, err = l.allocate(socket, s)
			if err != nil {
				return err
			}
		}
		l.ends = append(l.ends, end)
		go l.receive(end)
	}
	return nil
}

func (l *load) allocate(socket net.PacketConn, s *server) (net.PacketConn, error) {
	user, password := s.account()
	client, err := turn.NewClient(&turn.ClientConfig{
		TURNServerAddr: serverIP + ":3478", Username: user, Password: password, Conn: socket, LoggerFactory: &logging.DefaultLoggerFactory{},
	})
	if err != nil {
		return nil, err
	}
	l.closers = append(l.closers, client.Close)
	if err := client.Listen(); err != nil {
		return nil, err
	}
	relayed, err := client.Allocate()
	if err != nil {
		return nil, err
	}
	l.closers = append(l.closers, func() { relayed.Close() })
	return relayed, nil
}

func (l *load) close() {
	for _, closer := range slices.Backward(l.closers) {
		closer()
	}
}

func (l *load) receive(end net.PacketConn) {
	buf := make([]byte, 1500)
	for {
		if _, _, err := end.ReadFrom(buf); err != nil {
			return
		}
		now, sent := time.Since(epoch), time.Duration(binary.BigEndian.Uint64(buf))
		l.mu.Lock()
		if sent >= l.began {
			l.delays = append(l.delays, now-sent)
		}
		l.mu.Unlock()
	}
}

// run sends from each end in turn, spread as evenly as the timers allow.
func (l *load) run(ctx context.Context, length time.Duration) (result, error) {
	gap := time.Second / time.Duration(*rate*len(l.ends))
	r := result{sent: int(length / gap)}
	start := time.Now()
	l.mu.Lock()
	l.began, l.delays = start.Sub(epoch), make([]time.Duration, 0, r.sent)
	l.mu.Unlock()

	buf := make([]byte, sizes[1])
	for i := 0; i < r.sent && ctx.Err() == nil; i++ {
		time.Sleep(time.Until(start.Add(time.Duration(i) * gap)))
		from, round := i%len(l.ends), i/len(l.ends)
		binary.BigEndian.PutUint64(buf, uint64(time.Since(epoch)))
		if _, err := l.ends[from].WriteTo(buf[:sizes[(from+round)%2]], l.ends[from^1].LocalAddr()); err != nil {
			return r, err
		}
	}
	err := rig.Sleep(ctx, drainTime)
	l.mu.Lock()
	defer l.mu.Unlock()
	r.delays = slices.Sorted(slices.Values(l.delays))
	return r, err
}
