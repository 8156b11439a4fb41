package voice

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/pion/rtp"
	"gopkg.in/hraban/opus.v2"

	"isc/transport"
)

const (
	payloadType = 111 // dynamic; the customary number for Opus
	rtpHeader   = 12  // bytes
	// muteTail is how many blocks still go out after muting: one fading out,
	// then silence, so that listeners have nothing to replay.
	muteTail = 3
)

// sender turns microphone blocks into RTP packets.
type sender struct {
	ssrc uint32

	mu        sync.Mutex
	encoder   *opus.Encoder
	sequence  uint16
	timestamp uint32
	silence   silenceDetector
	tail      int  // blocks left to send if muted now
	paused    bool // the last block was not sent
	pcm       [BlockSamples]int16
	packet    [transport.MaxPacket / 2]byte // leaves room for a report
	datagram  [2][]byte
}

func newSender(bitrate int) (*sender, error) {
	// This mode looks 2.5 ms ahead; the others, 6.5 ms.
	encoder, err := opus.NewEncoder(SampleRate, 1, opus.AppRestrictedLowdelay)
	if err == nil {
		err = errors.Join(encoder.SetBitrate(bitrate), encoder.SetComplexity(8))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start the Opus encoder: %w; reinstall libopus", err)
	}
	return &sender{
		ssrc:      rand.Uint32(),
		encoder:   encoder,
		sequence:  uint16(rand.Uint32()),
		timestamp: rand.Uint32(),
		paused:    true,
	}, nil
}

// Capture takes the next BlockSamples samples from the microphone. A block of
// another length is cut or padded with silence.
func (s *Service) Capture(block []int16) {
	now, out := time.Now(), s.sender
	out.mu.Lock()
	defer out.mu.Unlock()

	clear(out.pcm[copy(out.pcm[:], block):])
	level := decibels(out.pcm[:])
	silent, muted := out.silence.silent(level), s.muted.Load()

	s.mu.Lock()
	s.meter = meter(s.meter, level)
	suppress := silent && !muted && s.suppressionWanted(now)
	s.mu.Unlock()

	datagram := out.datagram[:0]
	media := out.next(muted, suppress)
	if media != nil {
		datagram = append(datagram, media)
	}

	s.mu.Lock()
	s.reports.captured(now, out.timestamp, media, suppress)
	report := s.report(now, reportInterval)
	loss := s.peerLoss()
	s.mu.Unlock()

	if report != nil {
		datagram = append(datagram, report)
		out.expectLoss(max(loss, s.link.Path().Loss))
	}
	if len(datagram) > 0 {
		s.link.Send(transport.Everyone, datagram...)
	}
}

// next returns the packet for the block in pcm, or nil if none is to be sent.
// The timestamp advances either way and the sequence number does not, which is
// how a listener tells a pause from loss.
func (s *sender) next(muted, suppress bool) []byte {
	var packet []byte
	if s.gate(muted) && !suppress {
		packet = s.encode()
	}
	s.paused = packet == nil
	s.timestamp += BlockSamples
	return packet
}

// gate applies muting to pcm, and reports whether to send it.
func (s *sender) gate(muted bool) bool {
	switch {
	case !muted:
		if s.tail < muteTail {
			fadeIn(s.pcm[:])
		}
		s.tail = muteTail
		return true
	case s.tail == 0:
		return false
	case s.tail == muteTail:
		fadeOut(s.pcm[:])
	default:
		clear(s.pcm[:])
	}
	s.tail--
	return true
}

func (s *sender) encode() []byte {
	header := rtp.Header{
		Version:        2,
		Marker:         s.paused, // RFC 3551 section 4.1: the start of a talkspurt
		PayloadType:    payloadType,
		SequenceNumber: s.sequence,
		Timestamp:      s.timestamp,
		SSRC:           s.ssrc,
	}
	if _, err := header.MarshalTo(s.packet[:]); err != nil {
		return nil
	}
	size, err := s.encoder.Encode(s.pcm[:], s.packet[rtpHeader:])
	if err != nil {
		return nil
	}
	s.sequence++
	return s.packet[:rtpHeader+size]
}

// expectLoss has Opus lean less on earlier blocks when they may not arrive.
func (s *sender) expectLoss(share float64) {
	_ = s.encoder.SetPacketLossPerc(min(max(int(share*100), 0), 100)) // fails only out of range
}
