package voice

import (
	"time"

	"isc/jitter"
	"isc/transport"
)

// Stats is the state of a Service. Counts are of blocks since New, over all
// talkers. Losses are shares of the last two seconds, for the worst talker.
type Stats struct {
	MicLevel float64 // 0 to 1, over 60 dB; it moves while muted too
	Received int
	// Speaking says, by participant, who is being heard. It holds through the gaps between words.
	Speaking [transport.Everyone]bool

	// What this end sends now.
	Protection string        // such as "none", "2 copies" or "parity 4"
	Bitrate    int           // of Opus, before protection, in bit/s
	Block      time.Duration // the speech in one packet

	Delay time.Duration // half the round trip plus C_b (at least C_bi), for the worst talker

	Buffer     time.Duration     // C_b of the fullest jitter buffer
	Thresholds jitter.Thresholds // These are the thresholds of that buffer.

	Replays    int
	Suppressed int // silent blocks that this end did not send, on DETSILEN
	Skipped    int
	Repaired   int // rebuilt from parity, a copy or a resend in time to be played

	LossBefore float64 // lost by the network
	LossAfter  float64 // absent when their turn came, whether lost or late
}

// Stats returns the service's state.
func (s *Service) Stats() Stats {
	nearest := s.link.Path().RTT
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.departed
	stats.MicLevel, stats.Suppressed = s.meter, s.reports.suppressed
	stats.Protection, stats.Bitrate, stats.Block = s.plan.String(), s.plan.bitrate, s.plan.block
	for who, t := range s.talkers {
		if t == nil {
			continue
		}
		stats.count(t)
		stats.Speaking[who] = time.Since(t.spokeAt) < speakingHold
		buffer := t.buffer.Stats()
		stats.Delay = max(stats.Delay, max(nearest, s.audience[who].rtt)/2+max(buffer.Level, buffer.Thresholds.Initial))
		if buffer.Level >= stats.Buffer {
			stats.Buffer, stats.Thresholds = buffer.Level, buffer.Thresholds
		}
		stats.LossBefore = max(stats.LossBefore, t.reception.before.share)
		stats.LossAfter = max(stats.LossAfter, t.reception.after.share)
	}
	return stats
}

func (s *Stats) count(t *talker) {
	buffer := t.buffer.Stats()
	s.Received += t.reception.received
	s.Replays += buffer.Replays
	s.Repaired += buffer.Repaired
	s.Skipped += buffer.Skipped
}
