package voice

import (
	"slices"
	"sync"
	"time"

	"isc/jitter"
	"isc/transport"
)

// mixer is Render's working space.
type mixer struct {
	mu      sync.Mutex
	sum     [BlockSamples]int32
	limiter limiter
	payload [transport.MaxPacket]byte
}

// Render fills block, normally BlockSamples long, with the next sound for the
// speaker: every talker, mixed.
func (s *Service) Render(block []int16) {
	now := time.Now()
	s.mixer.mu.Lock()
	for part := range slices.Chunk(block, BlockSamples) {
		s.mix(now, part)
	}
	s.mixer.mu.Unlock()
	s.reportIfIdle(now)
}

func (s *Service) mix(now time.Time, block []int16) {
	s.mu.Lock()
	talkers := s.talkers
	s.mu.Unlock()

	sum := s.mixer.sum[:len(block)]
	clear(sum)
	for who, t := range talkers {
		if t == nil {
			continue
		}
		fill := func(samples int) {
			for len(t.player.ready) < samples {
				s.advance(now, transport.Participant(who), t)
			}
		}
		fill(len(sum))
		if len(sum) == BlockSamples {
			t.tempo.adjust(&t.player, fill)
		}
		t.tempo.played(t.player.ready[:len(sum)])
		if t.activity.speech(decibels(t.player.ready[:len(sum)])) {
			s.mu.Lock()
			t.spokeAt = now
			s.mu.Unlock()
		}
		t.player.mixInto(sum)
	}
	s.mixer.limiter.apply(block, sum)
}

// advance carries out one step of a talker's jitter buffer.
func (s *Service) advance(now time.Time, who transport.Participant, t *talker) {
	s.mu.Lock()
	t.buffer.AllowForRepair(t.repairWait(now))
	// A block that is decoded early has its turn after those that are ready.
	turn := now.Add(duration(len(t.player.ready)).Truncate(blockTime))
	step := t.buffer.Next(turn)
	t.tempo.surplus = t.buffer.Surplus()
	step.Payload = append(s.mixer.payload[:0], step.Payload...)
	if step.Action == jitter.Play {
		t.played, t.playedAt = step.Timestamp, turn
	}
	suppress := t.buffer.Suppress()
	s.mu.Unlock()

	t.player.perform(step)
	s.signal(now, who, t, suppress)
}
