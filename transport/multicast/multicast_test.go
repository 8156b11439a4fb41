package multicast

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

const (
	ms   = time.Millisecond
	step = 250 * time.Microsecond
)

// A lan delivers every message to everyone after T_r = 1 ms.
type lan struct {
	now       time.Time
	sender    *Sender
	receivers []*listener
	flying    map[time.Time][]flight
	dropped   func(Group, []byte) bool // at the sender, and so for all
	uncapped  bool                     // the sender's buckets never run dry
	rng       *rand.Rand

	sent, naks, lossEvents int
	bytes                  [2]int
}

type flight struct {
	group   Group
	message []byte
}

type listener struct {
	*Receiver
	loss   float64
	played []uint32
	wake   time.Time
}

func newLAN(config SenderConfig, buffers ...time.Duration) *lan {
	l := &lan{now: time.Unix(1, 0), flying: map[time.Time][]flight{}, rng: rand.New(rand.NewPCG(1, 2))}
	l.sender, l.dropped = NewSender(l.now, config), func(Group, []byte) bool { return false }
	for i, buffer := range buffers {
		l.receivers = append(l.receivers, &listener{Receiver: NewReceiver(ReceiverConfig{Buffer: buffer, Seed: uint64(i)})})
	}
	return l
}

func (l *lan) launch(group Group, message []byte) {
	l.flying[l.now.Add(ms)] = append(l.flying[l.now.Add(ms)], flight{group, message})
}

// stream sends so many packets, each holding its number, at an interval.
func (l *lan) stream(packets int, interval time.Duration) {
	for range packets {
		l.sender.Send(l.now, binary.BigEndian.AppendUint32(make([]byte, 0, 100), uint32(l.sent))[:100])
		l.sent++
		l.run(interval)
	}
}

func (l *lan) run(d time.Duration) {
	for end := l.now.Add(d); l.now.Before(end); l.now = l.now.Add(step) {
		arriving := l.flying[l.now]
		delete(l.flying, l.now)
		if l.uncapped {
			l.sender.allowance = allowance{repairs: 1e9, total: 1e9, burst: 1e9}
		}
		for _, f := range arriving {
			l.sender.Receive(l.now, f.message)
		}
		for group, message, ok := l.sender.Next(l.now); ok; group, message, ok = l.sender.Next(l.now) {
			if message[0] != kindHeartbeat {
				l.bytes[group] += len(message)
			}
			if !l.dropped(group, message) {
				l.launch(group, message)
			} else if message[0] == kindData {
				l.lossEvents++
			}
		}
		for _, r := range l.receivers {
			if len(arriving) > 0 || !l.now.Before(r.wake) {
				l.serve(r, arriving)
			}
		}
	}
}

func (l *lan) serve(r *listener, arriving []flight) {
	for _, f := range arriving {
		if f.group == Repair && !r.Repairing(l.now) {
			continue
		}
		if l.rng.Float64() >= r.loss {
			r.Receive(l.now, f.message)
		} else if f.message[0] == kindData {
			l.lossEvents++
		}
	}
	for payload, ok := r.Play(l.now); ok; payload, ok = r.Play(l.now) {
		r.played = append(r.played, binary.BigEndian.Uint32(payload))
	}
	for message, ok := r.Next(l.now); ok; message, ok = r.Next(l.now) {
		if l.launch(Repair, message); message[0] == kindNAK {
			l.naks++
		}
	}
	r.wake = r.Deadline().Add(-step + 1) // a real timer is not rounded up to a step
}

// The published experiment. It drops more than the cap could repair, so the cap is lifted.
func TestARunIsRepairedAsFarAsBufferAndHistoryReach(t *testing.T) {
	const interval = 65 * ms
	reach := func(n int) time.Duration { return time.Duration(n)*interval + 3*ms + ms } // past n T_int + 3 T_r
	receivers := []int{0, 1, 3, 5, 6}
	for _, history := range []int{6, 3, 1} {
		l := newLAN(SenderConfig{History: reach(history)}, 0, reach(1), reach(3), reach(5), reach(6))
		l.uncapped = true
		for length := range 8 {
			l.stream(30, interval)
			first := l.sent
			l.dropped = func(Group, []byte) bool { return true }
			l.stream(length, interval)
			l.dropped = func(Group, []byte) bool { return false }
			l.stream(10, interval)
			for i, r := range l.receivers {
				want := min(length, receivers[i], history)
				for k := range length {
					if got := slices.Contains(r.played, uint32(first+k)); got != (k >= length-want) {
						t.Errorf("history %d, buffer %d, run of %d: packet %d played: %v", history, receivers[i], length, k, got)
					}
				}
			}
		}
	}
}

// crowd is 200 receivers with a 300 ms buffer, 2% shared loss, and some of their own.
func crowd(independent float64) *lan {
	l := newLAN(SenderConfig{History: time.Second}, slices.Repeat([]time.Duration{300 * ms}, 200)...)
	l.stream(200, 5*ms) // the sender learns the size of the audience
	l.dropped = func(Group, []byte) bool { return l.rng.Float64() < 0.02 }
	for _, r := range l.receivers {
		r.loss = independent
	}
	return l
}

// lost streams for 20 s, and returns the share that the given receivers never played.
func (l *lan) lost(receivers []*listener) float64 {
	l.stream(4000, 5*ms)
	l.run(time.Second)
	played := 0
	for _, r := range receivers {
		played += len(r.played)
	}
	return 1 - float64(played)/float64(len(receivers)*l.sent)
}

func TestNAKsAreSuppressed(t *testing.T) {
	t.Parallel()
	l := crowd(0)
	lost := l.lost(l.receivers)
	perEvent := float64(l.naks) / float64(l.lossEvents)
	t.Logf("%.2f NAKs for each of %d losses", perEvent, l.lossEvents)
	if stats := l.sender.Stats(); perEvent > 2 || lost > 0 || stats.Audience != 200 || (stats.RTT-2*ms).Abs() > step {
		t.Errorf("%.3f%% lost; %+v", 100*lost, stats)
	}
}

func TestRepairsStayInsideTheCapAndAHopelessReceiverHarmsNobody(t *testing.T) {
	t.Parallel()
	for _, worst := range []float64{0.0002, 0.4} {
		l := crowd(0.0002)
		odd := l.receivers[0]
		odd.loss = worst
		lost, share := l.lost(l.receivers[1:]), float64(l.bytes[Repair])/float64(l.bytes[Stream])
		t.Logf("with one losing %v: the rest lose %.4f%%, and repairs are %.1f%%", worst, 100*lost, 100*share)
		if lost >= 0.0005 || share > repairShare || odd.reception.awayUntil.IsZero() != (worst < 0.1) {
			t.Errorf("the odd one is out of the repair group until %v", odd.reception.awayUntil)
		}
		if !odd.Repairing(l.now.Add(longestAbsence)) {
			t.Error("it never tries again")
		}
	}
}

func FuzzMessages(f *testing.F) {
	f.Add(dataMessage(70, 5, []byte("abcd")))
	f.Add(encode([]byte{kindHeartbeat}, heartbeat{Next: 9000, Stamp: 1 << 20, History: 500}))
	f.Add(encode(encode([]byte{kindNAK}, nak{}), run{0, 60_000}))
	f.Fuzz(func(t *testing.T, message []byte) {
		l := newLAN(SenderConfig{History: time.Second}, 50*ms)
		l.stream(10, ms)
		r := l.receivers[0]
		l.sender.Receive(l.now, message)
		r.Receive(l.now, message)
		for n := 0; ; n++ {
			if _, ok := r.Next(l.now.Add(5 * ms)); !ok {
				break
			} else if n > 1000 {
				t.Fatal("the receiver sends without end")
			}
		}
		if r.slots.Len() > maxSlots || l.sender.repairs.Len() > 10 {
			t.Errorf("%d slots and %d repairs", r.slots.Len(), l.sender.repairs.Len())
		}
	})
}
