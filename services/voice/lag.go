package voice

import (
	"time"

	"isc/transport"
)

// lagLife is how long after a talker's last block its lag is still given, which bridges pauses.
const lagLife = 2 * time.Second

// Lag returns our clock's reading when a talker's speech is rendered, less the
// talker's clock's reading when it was captured. It includes the offset between
// the two, so it is of use for holding that talker's pictures as long, and not
// as a measure of delay. It reports false if the talker is not being heard.
func (s *Service) Lag(from transport.Participant) (time.Duration, bool) {
	if int(from) >= participants {
		return 0, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.talkers[from]
	if t == nil || time.Since(t.playedAt) > lagLife {
		return 0, false
	}
	captured, ok := t.reception.anchor.Time(t.played, SampleRate)
	return t.playedAt.Sub(captured), ok
}
