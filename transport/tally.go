package transport

import "time"

const (
	tallySlots = 10
	tallySlot  = time.Second / tallySlots
)

// A tally measures a rate over the last second.
type tally struct {
	bytes [tallySlots + 1]int // the extra slot is the one being filled
	slot  int
	until time.Time // when that slot ends
}

func (t *tally) advance(now time.Time) {
	if now.Sub(t.until) > time.Second {
		*t = tally{until: now.Add(tallySlot)}
	}
	for !now.Before(t.until) {
		t.slot = (t.slot + 1) % len(t.bytes)
		t.bytes[t.slot] = 0
		t.until = t.until.Add(tallySlot)
	}
}

func (t *tally) add(now time.Time, bytes int) {
	t.advance(now)
	t.bytes[t.slot] += bytes
}

// rate returns bit/s.
func (t *tally) rate(now time.Time) int {
	t.advance(now)
	sum := -t.bytes[t.slot]
	for _, n := range t.bytes {
		sum += n
	}
	return 8 * sum
}
