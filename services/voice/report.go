package voice

import (
	"strconv"
	"time"

	"github.com/pion/rtcp"

	"isc/transport"
)

const (
	reportInterval = 500 * time.Millisecond
	// idleInterval is longer, so that a report shares a datagram with speech
	// whenever there is a microphone.
	idleInterval = reportInterval + 5*blockTime
	// ntpEpoch is the seconds from 1900 to 1970.
	ntpEpoch = 2_208_988_800
)

// reporter is what RTCP reports say about our own stream.
type reporter struct {
	last       time.Time // when the last report went
	sentAt     time.Time // when the last block went
	timestamp  uint32    // at sentAt
	packets    uint32
	octets     uint32
	suppressed int
}

func (r *reporter) captured(now time.Time, timestamp uint32, packet []byte, suppressed bool) {
	if suppressed {
		r.suppressed++
	}
	if packet != nil {
		r.sentAt, r.timestamp = now, timestamp
		r.packets++
		r.octets += uint32(len(packet) - rtpHeader)
	}
}

// isRTCP tells RTCP from RTP by the second byte (RFC 5761 section 4).
func isRTCP(packet []byte) bool {
	return len(packet) > 1 && packet[1] >= 192 && packet[1] <= 223
}

// reportIfIdle keeps reports flowing when Capture is not being called.
func (s *Service) reportIfIdle(now time.Time) {
	s.mu.Lock()
	report := s.report(now, idleInterval)
	s.mu.Unlock()
	if report != nil {
		s.link.Send(transport.Everyone, report)
	}
}

// report returns a compound RTCP packet, or nil if the last is more recent than
// interval. The caller holds s.mu.
func (s *Service) report(now time.Time, interval time.Duration) []byte {
	r, ssrc := &s.reports, s.sender.ssrc
	if r.last.IsZero() {
		r.last = now
	}
	if now.Sub(r.last) < interval {
		return nil
	}
	var blocks []rtcp.ReceptionReport
	for _, t := range s.talkers {
		if t != nil {
			blocks = append(blocks, t.reception.report(now, t.ssrc, t.buffer.Stats()))
		}
	}
	var report rtcp.Packet = &rtcp.ReceiverReport{SSRC: ssrc, Reports: blocks}
	if r.sentAt.After(r.last) {
		report = &rtcp.SenderReport{
			SSRC:        ssrc,
			NTPTime:     uint64(now.Unix()+ntpEpoch)<<32 | uint64(now.Nanosecond())<<32/uint64(time.Second),
			RTPTime:     r.timestamp + uint32(now.Sub(r.sentAt)*SampleRate/time.Second),
			PacketCount: r.packets,
			OctetCount:  r.octets,
			Reports:     blocks,
		}
	}
	r.last = now
	name := rtcp.NewCNAMESourceDescription(ssrc, strconv.FormatUint(uint64(ssrc), 36))
	packet, err := rtcp.Marshal([]rtcp.Packet{report, name})
	if err != nil {
		return nil
	}
	return packet
}

func (s *Service) receiveControl(now time.Time, from transport.Participant, data []byte) {
	packets, err := rtcp.Unmarshal(data)
	if err != nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, packet := range packets {
		switch p := packet.(type) {
		case *rtcp.SenderReport:
			if t := s.talkers[from]; t != nil && t.ssrc == p.SSRC {
				t.reception.senderReported(now, p.NTPTime)
			}
			s.noteLoss(from, p.Reports)
		case *rtcp.ReceiverReport:
			s.noteLoss(from, p.Reports)
		case *rtcp.ApplicationDefined:
			s.audience[from].signalled(now, p.Name)
		}
	}
}

func (s *Service) noteLoss(from transport.Participant, blocks []rtcp.ReceptionReport) {
	for _, block := range blocks {
		if block.SSRC == s.sender.ssrc {
			s.audience[from].loss = float64(block.FractionLost) / 256
		}
	}
}

// peerLoss is the worst loss that listeners report. The caller holds s.mu.
func (s *Service) peerLoss() float64 {
	var worst float64
	for i := range s.audience {
		worst = max(worst, s.audience[i].loss)
	}
	return worst
}
