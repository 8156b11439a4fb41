package jitter

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"
)

const ms = time.Millisecond

type arrival struct {
	at     time.Duration
	block  Block
	repair bool
}

// sim is a talker, a network and a listener. Both counters wrap early on.
type sim struct {
	t      *testing.T
	buffer *Buffer

	ppm     float64                             // how fast the talker's clock runs
	length  func() time.Duration                // of the next block
	transit func(time.Duration) []time.Duration // of each copy of a block sent at a time
	silent  func(time.Duration) bool            // may be dropped on DETSILEN
	muted   bool
	repair  time.Duration // if not zero, when a repair follows each block

	now, spoken time.Duration
	sequence    uint16
	flying      []arrival
	lastPlayed  time.Duration

	delay      time.Duration // mouth to ear, of the last block played
	suppressed int
}

func newSim(t *testing.T, pinned Thresholds) *sim {
	buffer, err := New(48000, pinned)
	if err != nil {
		t.Fatal(err)
	}
	return &sim{
		t: t, buffer: buffer, sequence: math.MaxUint16 - 50,
		length:  func() time.Duration { return 10 * ms },
		transit: func(time.Duration) []time.Duration { return []time.Duration{23 * ms} },
		silent:  func(time.Duration) bool { return false },
	}
}

func (s *sim) speak() {
	for {
		sent := time.Duration(float64(s.spoken) / (1 + s.ppm/1e6))
		if sent > s.now {
			return
		}
		block := Block{s.sequence, uint32(s.spoken/ms*48) - 48000, s.length(), binary.BigEndian.AppendUint64(nil, uint64(sent+1))}
		s.spoken += block.Duration
		if s.muted {
			continue
		}
		if s.buffer.Suppress() && s.silent(sent) {
			s.suppressed++
			continue
		}
		s.sequence++
		for _, transit := range s.transit(sent) {
			s.flying = append(s.flying, arrival{sent + transit, block, false})
		}
		if s.repair > 0 {
			s.flying = append(s.flying, arrival{sent + s.repair, block, true})
		}
	}
}

func (s *sim) run(length time.Duration) Stats {
	epoch := time.Unix(1e9, 0)
	for end := s.now + length; s.now < end; {
		s.speak()
		slices.SortStableFunc(s.flying, func(a, b arrival) int { return int(a.at - b.at) })
		for ; len(s.flying) > 0 && s.flying[0].at <= s.now; s.flying = s.flying[1:] {
			if a := s.flying[0]; a.repair {
				s.buffer.Repair(a.block)
			} else {
				s.buffer.Put(epoch.Add(a.at), a.block)
			}
		}
		step := s.buffer.Next(epoch.Add(s.now))
		if step.Action == Play && len(step.Payload) > 0 {
			sent := time.Duration(binary.BigEndian.Uint64(step.Payload))
			if sent <= s.lastPlayed {
				s.t.Fatalf("the block of %v was played after that of %v", sent, s.lastPlayed)
			}
			s.lastPlayed, s.delay = sent, s.now-sent+1
		}
		if step.Action != Skip {
			s.now += max(step.Duration, 10*ms)
		}
	}
	return s.buffer.Stats()
}

// speech pauses for a fifth of every second.
func speech(at time.Duration) bool { return at%time.Second < 200*ms }
