package video

import (
	"image"
	"sync"
	"time"

	"isc/internal/media/codec"
	"isc/transport"
)

// Stats counts pictures since New.
type Stats struct {
	FrameRate float64     // shown in the last second, from the smoothest sender
	Size      image.Point // of the last one shown
	Shown     int
	Sent      int
	KeyFrames int // among those sent
	// Codec names the codec of the pictures being shown, or else of those being sent. It is empty before the first.
	Codec string
}

// A meter gathers Stats.
type meter struct {
	mu        sync.Mutex
	stats     Stats
	sentCodec string
	recent    [transport.Everyone]struct {
		times [4 * maxFrameRate]time.Time // a ring of the latest showings
		next  int
	}
}

func (m *meter) shown(from transport.Participant, c codec.Codec, size image.Point, now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stats.Shown++
	m.stats.Size, m.stats.Codec = size, c.Name()
	r := &m.recent[from]
	r.times[r.next] = now
	r.next = (r.next + 1) % len(r.times)
}

func (m *meter) sent(c codec.Codec, key bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stats.Sent++
	m.sentCodec = c.Name()
	if key {
		m.stats.KeyFrames++
	}
}

func (m *meter) read(now time.Time) Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	stats, since := m.stats, now.Add(-time.Second)
	for i := range m.recent {
		var count float64
		for _, at := range &m.recent[i].times {
			if at.After(since) {
				count++
			}
		}
		stats.FrameRate = max(stats.FrameRate, count)
	}
	if stats.FrameRate == 0 && m.sentCodec != "" {
		stats.Codec = m.sentCodec
	}
	return stats
}
