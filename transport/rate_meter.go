package transport

import "time"

const (
	meterSlots = 10
	meterSlot  = time.Second / meterSlots
)

// A rateMeter measures a rate over the last second.
type rateMeter struct {
	bytes [meterSlots + 1]int // the extra slot is the one being filled
	slot  int
	until time.Time // when that slot ends
}

func (t *rateMeter) advance(now time.Time) {
	if now.Sub(t.until) > time.Second {
		*t = rateMeter{until: now.Add(meterSlot)}
	}
	for !now.Before(t.until) {
		t.slot = (t.slot + 1) % len(t.bytes)
		t.bytes[t.slot] = 0
		t.until = t.until.Add(meterSlot)
	}
}

func (t *rateMeter) add(now time.Time, bytes int) {
	t.advance(now)
	t.bytes[t.slot] += bytes
}

// rate returns bit/s.
func (t *rateMeter) rate(now time.Time) int {
	t.advance(now)
	sum := -t.bytes[t.slot]
	for _, n := range t.bytes {
		sum += n
	}
	return 8 * sum
}
