package voice

import (
	"time"

	"github.com/pion/rtp"

	"isc/jitter"
	"isc/transport"
)

// longestBlock is the most sound an Opus packet may hold (RFC 6716 section 3.2.5).
const longestBlock = 120 * time.Millisecond

// talker is one incoming stream.
type talker struct {
	// Guarded by Service.mu.
	ssrc      uint32
	buffer    *jitter.Buffer
	reception reception

	// Guarded by the mixer's lock.
	player    player
	requested time.Time // when DETSILEN was last sent; zero after STOPDET
}

func (s *Service) receiveMedia(now time.Time, from transport.Participant, data []byte) {
	var packet rtp.Packet
	if len(data) > transport.MaxPacket || packet.Unmarshal(data) != nil {
		return
	}
	duration := opusDuration(packet.Payload)
	if packet.Version != 2 || packet.PayloadType != payloadType || duration == 0 {
		return
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.talkers[from]
	if t == nil || t.ssrc != packet.SSRC {
		buffer, err := jitter.New(SampleRate, s.pinned)
		if err != nil {
			return // New has checked the thresholds
		}
		s.retire(from)
		t = &talker{ssrc: packet.SSRC, buffer: buffer}
		s.talkers[from] = t
	}
	block := jitter.Block{
		Sequence:  packet.SequenceNumber,
		Timestamp: packet.Timestamp,
		Duration:  duration,
		Payload:   packet.Payload,
	}
	if t.buffer.Put(now, block) {
		t.reception.add(now, packet.SequenceNumber, packet.Timestamp)
	}
}

// retire drops a talker and keeps its counts. The caller holds s.mu.
func (s *Service) retire(who transport.Participant) {
	if t := s.talkers[who]; t != nil {
		s.departed.count(t)
		s.talkers[who] = nil
	}
}

// opusDuration reads a packet's length in time from its first bytes (RFC 6716
// section 3.1). It is zero for a packet that cannot be Opus.
func opusDuration(packet []byte) time.Duration {
	if len(packet) == 0 {
		return 0
	}
	var frame time.Duration
	switch config := packet[0] >> 3; {
	case config < 12: // SILK
		frame = [...]time.Duration{10, 20, 40, 60}[config%4] * time.Millisecond
	case config < 16: // hybrid
		frame = 10 * time.Millisecond << (config % 2)
	default: // CELT
		frame = 2500 * time.Microsecond << (config % 4)
	}
	frames := [...]time.Duration{1, 2, 2, 0}[packet[0]&3]
	if frames == 0 && len(packet) > 1 {
		frames = time.Duration(packet[1] & 0x3f)
	}
	if frames*frame > longestBlock {
		return 0
	}
	return frames * frame
}
