package ordered

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"isc/transport/internal/wire"
)

// rig joins the two ends by a channel that loses, repeats and reorders.
type rig struct {
	Sender
	receiver Receiver
	now      time.Time
	rng      *rand.Rand
	loss     float64
	flying   map[time.Time][]wire.Frame
}

func newRig(seed uint64, loss float64) *rig {
	r := &rig{now: time.Unix(1, 0), rng: rand.New(rand.NewPCG(seed, 0)), loss: loss, flying: map[time.Time][]wire.Frame{}}
	r.SetRTT(30 * time.Millisecond)
	r.first, r.receiver.next = 65500, 65500
	return r
}

func (r *rig) launch(f wire.Frame, ok bool) {
	for copies := 1 + r.rng.IntN(10)/9; ok && copies > 0; copies-- {
		if r.rng.Float64() >= r.loss {
			at := r.now.Add(time.Duration(1+r.rng.IntN(15)) * time.Millisecond)
			r.flying[at] = append(r.flying[at], f)
		}
	}
}

func (r *rig) step() error {
	r.now = r.now.Add(time.Millisecond)
	for _, f := range r.flying[r.now] {
		if f.Type == wire.SegmentAck {
			r.Receive(f)
		} else if err := r.receiver.Receive(f); err != nil {
			return err
		}
	}
	delete(r.flying, r.now)
	r.launch(r.receiver.NextAck(make([]byte, 200)))
	for range 5 {
		r.launch(r.Next(r.now, 1200))
	}
	return nil
}

func TestMessagesArriveOnceAndInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(rapid.Uint64().Draw(t, "seed"), rapid.Float64Range(0, 0.4).Draw(t, "loss"))
		sizes := rapid.SliceOf(rapid.IntRange(0, 20_000)).Draw(t, "sizes")
		for i, n := range sizes {
			r.Send(uint8(i), bytes.Repeat([]byte{byte(i)}, n))
		}
		for ms := 0; !r.Idle(); ms++ {
			if err := r.step(); err != nil || ms > 60_000 {
				t.Fatalf("stuck at %d ms: %v", ms, err)
			}
		}
		for i, n := range sizes {
			if m, _ := r.receiver.Read(); m.Ends != uint8(i) || !bytes.Equal(m.Data, bytes.Repeat([]byte{byte(i)}, n)) {
				t.Fatalf("message %d arrived as %d with %d bytes", i, m.Ends, len(m.Data))
			}
		}
		if _, ok := r.receiver.Read(); ok {
			t.Fatal("a message arrived twice")
		}
	})
}

func TestASlowReaderPushesBack(t *testing.T) {
	r, message, sent, read := newRig(1, 0.1), make([]byte, 5000), 0, 0
	for ms := range 20_000 {
		if ms < 5000 && r.Send(0, message) {
			sent++
		}
		if err := r.step(); err != nil {
			t.Fatal(err)
		}
		if ms < 5000 {
			continue
		}
		if _, ok := r.receiver.Read(); ok {
			read++
		}
	}
	if sent*len(message) > 3*backlog || read != sent {
		t.Errorf("took %d messages with nobody reading, of which %d were read later", sent, read)
	}
}

func TestAnEndlessMessageIsRefused(t *testing.T) {
	var r Receiver
	var err error
	for seq := uint16(0); err == nil && seq < 2000; seq++ {
		err = r.Receive(wire.Frame{Type: wire.Segment, Seq: seq, Body: make([]byte, segmentSize)})
	}
	if !errors.Is(err, ErrTooLong) {
		t.Errorf("got %v", err)
	}
}

func FuzzAck(f *testing.F) {
	f.Add(uint16(65502), []byte{0, 0x60})
	f.Fuzz(func(t *testing.T, seq uint16, body []byte) {
		r := newRig(1, 1)
		r.Send(0, make([]byte, 30_000))
		for range 100 {
			if err := r.step(); err != nil {
				t.Fatal(err)
			}
			r.Receive(wire.Frame{Seq: seq, Body: slices.Clone(body)})
		}
		if r.sentCount < 0 || r.sentCount > r.segments.Len() || r.bytes < 0 {
			t.Errorf("%d of %d segments launched, %d bytes", r.sentCount, r.segments.Len(), r.bytes)
		}
	})
}
