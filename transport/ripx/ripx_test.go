package ripx

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// rig joins a sender and a receiver by a channel that carries ten packets a millisecond.
type rig struct {
	*Sender
	receiver *Receiver
	now      time.Time
	flying   map[time.Time][]Frame
	// delays says when each copy of a frame arrives, in ms. No copies is a loss.
	delays   func(Frame) []int
	sent     map[Kind]int
	arrivals []*Arrival
}

func newRig(window int, delays func(Frame) []int) *rig {
	return &rig{
		Sender: NewSender(window), receiver: NewReceiver(window), now: time.Unix(1, 0),
		flying: map[time.Time][]Frame{}, delays: delays, sent: map[Kind]int{},
	}
}

func clean(Frame) []int { return []int{10} }

func (r *rig) run(ms int) {
	buf := make([]byte, 1200)
	for range ms {
		r.now = r.now.Add(time.Millisecond)
		for _, f := range r.flying[r.now] {
			if f.Kind > EOF {
				r.Receive(r.now, f)
			} else if a := r.receiver.Receive(f); a != nil {
				r.arrivals = append(r.arrivals, a)
			}
		}
		delete(r.flying, r.now)
		for _, next := range []func(time.Time, []byte) (Frame, bool){r.receiver.NextSignal, r.NextSignal, r.NextData} {
			for range 10 {
				if f, ok := next(r.now, buf); ok {
					r.launch(f)
				}
			}
		}
	}
}

func (r *rig) launch(f Frame) {
	r.sent[f.Kind]++
	f.Body = slices.Clone(f.Body)
	for _, ms := range r.delays(f) {
		at := r.now.Add(time.Duration(ms) * time.Millisecond)
		r.flying[at] = append(r.flying[at], f)
	}
}

func packets(batch, n int) [][]byte {
	p := make([][]byte, n)
	for i := range p {
		p[i] = fmt.Appendf(nil, "%d/%d", batch, i)
	}
	return p
}

func (r *rig) send(t rapid.TB, b Batch, tag int) *[]Outcome {
	var outcomes []Outcome
	b.Done = func(o Outcome) { outcomes = append(outcomes, o) }
	if err := r.Send(b, uint8(tag)); err != nil {
		t.Fatal(err)
	}
	return &outcomes
}

func TestEveryBatchArrivesOnceWhateverBefallsItsFrames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		loss := rapid.Float64Range(0, 0.4).Draw(t, "loss")
		r := newRig(1<<20, func(Frame) (delays []int) {
			for copies := 1 + rng.IntN(5)/4; copies > 0; copies-- {
				if rng.Float64() >= loss {
					delays = append(delays, 1+rng.IntN(40))
				}
			}
			return delays
		})
		r.nextID, r.receiver.floor = 1<<32-3, 1<<32-3
		r.SetPath(40*time.Millisecond, loss)
		sizes := rapid.SliceOfN(rapid.IntRange(1, 400), 1, 12).Draw(t, "sizes")
		var outcomes []*[]Outcome
		for i, n := range sizes {
			outcomes = append(outcomes, r.send(t, Batch{Packets: packets(i, n), Parity: rng.IntN(2) * rng.IntN(40)}, i))
		}
		for seconds := 0; seconds < 60 && len(r.batches) > 0; seconds++ {
			r.run(1000)
		}
		if len(r.arrivals) != len(sizes) {
			t.Fatalf("%d of %d batches arrived", len(r.arrivals), len(sizes))
		}
		for _, a := range r.arrivals {
			i := int(a.Tag)
			if !slices.EqualFunc(a.Packets, packets(i, sizes[i]), bytes.Equal) || !slices.Equal(*outcomes[i], []Outcome{Whole}) {
				t.Fatalf("batch %d arrived as %q with outcomes %v", i, a.Packets, *outcomes[i])
			}
		}
	})
}

func TestThresholdE(t *testing.T) {
	for _, c := range []struct {
		e            float64
		lost, resent int
		want         Outcome
	}{{0.03, 0, 0, Whole}, {0.03, 3, 0, Partial}, {0.03, 4, 4, Whole}, {0, 1, 1, Whole}} {
		dropped := 0
		r := newRig(1<<20, func(f Frame) []int {
			if f.Kind == Data && f.Seq%10 == 5 && dropped < c.lost {
				dropped++
				return nil
			}
			return []int{10, 11} // every NAK comes twice, and must be served once
		})
		outcomes := r.send(t, Batch{Packets: packets(0, 100), E: c.e}, 0)
		r.run(500)
		if !slices.Equal(*outcomes, []Outcome{c.want}) || r.Resent() != c.resent {
			t.Errorf("%+v: outcomes %v after resending %d", c, *outcomes, r.Resent())
		}
		if hole := r.arrivals[0].Packets[5] == nil; hole != (c.want == Partial) {
			t.Errorf("%+v: packet 5 missing: %v", c, hole)
		}
	}
}

func TestParitySavesTheRoundTrip(t *testing.T) {
	r := newRig(1<<20, func(f Frame) []int {
		if f.Kind == Data && f.Seq%4 == 0 { // three packets and one of the parity
			return nil
		}
		return clean(f)
	})
	r.send(t, Batch{Packets: packets(0, 12), Parity: 4}, 0)
	if r.run(13); len(r.arrivals) != 1 || !slices.EqualFunc(r.arrivals[0].Packets, packets(0, 12), bytes.Equal) {
		t.Errorf("after one crossing: %v", r.arrivals)
	}
}

func TestUnansweredBatchesFail(t *testing.T) {
	r := newRig(1<<20, func(Frame) []int { return nil })
	urgent := r.send(t, Batch{Packets: packets(0, 3), Deadline: r.now.Add(300 * time.Millisecond)}, 0)
	patient := r.send(t, Batch{Packets: packets(1, 3)}, 1)
	r.run(300)
	if !slices.Equal(*urgent, []Outcome{Failed}) || len(*patient) > 0 || r.sent[EOF] < 4 {
		t.Errorf("at the deadline: %v and %v after %d EOFs", *urgent, *patient, r.sent[EOF])
	}
	r.run(int(patience / time.Millisecond))
	if !slices.Equal(*patient, []Outcome{Failed}) {
		t.Errorf("after the time-out: %v", *patient)
	}
}

func TestTSTOPHoldsTheSenderUntilBuffersAreFree(t *testing.T) {
	r := newRig(20_000, clean)
	offer := func(ms int) {
		for range ms {
			if err := r.Send(Batch{Packets: packets(0, 20)}, 0); err != nil && !errors.Is(err, ErrFull) {
				t.Fatal(err)
			}
			r.run(1)
		}
	}
	offer(500)
	stoppedAt := r.sent[Data]
	offer(500)
	if r.sent[TSTOP] == 0 || r.sent[Data] != stoppedAt || r.Resent() > 0 {
		t.Fatalf("sent %v, with %d again, while the receiver was full", r.sent, r.Resent())
	}
	for _, a := range r.arrivals {
		r.receiver.Release(a)
	}
	offer(20)
	if r.sent[Data] == stoppedAt {
		t.Error("the sender did not resume")
	}
}

func FuzzFrames(f *testing.F) {
	f.Add([]byte{0, 0, 7, 0, 0, 0, 0, 0, 1, 'x', 3, 0, 8, 0, 0, 0, 0, 0, 1, 0, 1})
	f.Add([]byte{1, 0, 12, 0, 0, 0, 9, 16, 0, 0, 0, 0, 0, 0, 1})
	f.Fuzz(func(t *testing.T, b []byte) {
		r := newRig(10_000, clean)
		r.send(t, Batch{Packets: packets(0, 50)}, 0)
		for len(b) >= 3 {
			end := min(3+int(b[2]), len(b))
			r.launch(Frame{Kind: Kind(b[0] % 5), Seq: uint16(b[1]), Body: b[3:end]})
			r.run(3)
			b = b[end:]
		}
		r.run(50)
		if rx := r.receiver; rx.free() < -maxShards*255 || rx.gathering < 0 || len(rx.batches) > maxBatches {
			t.Errorf("%d bytes free, %d gathering, in %d batches", rx.free(), rx.gathering, len(rx.batches))
		}
	})
}

func TestPacketsWithParityDoNotShareADatagram(t *testing.T) {
	for parity, want := range map[int][]int{0: {2}, 1: {1, 1, 1}} {
		s, buf := NewSender(1<<20), make([]byte, 1200)
		if err := s.Send(Batch{Packets: [][]byte{{1}, {2}}, Parity: parity}, 0); err != nil {
			t.Fatal(err)
		}
		var runs []int
		for s.Pending() {
			run := 0
			for {
				if _, ok := s.NextData(time.Time{}, buf[100*run:]); !ok {
					break
				}
				run++
			}
			runs = append(runs, run)
		}
		if !slices.Equal(runs, want) {
			t.Errorf("with %d parity, datagrams held %v packets", parity, runs)
		}
	}
}
