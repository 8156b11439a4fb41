package jitter

import (
	"errors"
	"time"
)

// maxBacklog is the most delay that thresholds may ask for.
const maxBacklog = 2 * time.Second

// scalingRoom is the backlog that is left to a player who can catch up.
const scalingRoom = 400 * time.Millisecond

// Buffer is the playout buffer for one talker. It is not safe for concurrent use.
type Buffer struct {
	clockRate int64
	pinned    Thresholds
	queue     queue
	delay     delay
	stalls    stalls
	scaling   bool // The player follows Surplus.
	stats     Stats
	wait      time.Duration // A missing block may be repaired for this long.

	started bool
	epoch   time.Time     // when the first block came; other times count from it
	ticks   int64         // the latest timestamp seen, unwrapped
	block   time.Duration // the length of the newest block

	playout
}

// New returns a buffer for timestamps that advance clockRate ticks a second.
// Thresholds that are not zero are used instead of following the jitter.
func New(clockRate int, pinned Thresholds) (*Buffer, error) {
	if clockRate <= 0 {
		return nil, errors.New("jitter clock rate is not positive; give the RTP clock rate in Hz")
	}
	if err := pinned.Validate(); err != nil {
		return nil, err
	}
	return &Buffer{clockRate: int64(clockRate), pinned: pinned}, nil
}

// Put copies in a block that arrived at now. It returns false for a duplicate
// or a block of no length. A block that missed its turn is not played, but it
// does raise the thresholds. Beyond 256 waiting blocks, the oldest are dropped.
func (b *Buffer) Put(now time.Time, block Block) bool {
	if block.Duration <= 0 {
		return false
	}
	sequence := b.queue.unwrap(block.Sequence)
	if !b.started || sequence < b.queue.tail-capacity {
		b.restart(now, sequence, block.Timestamp)
	}
	held := b.queue.at(sequence)
	if held != nil && !held.repaired {
		return false
	}
	at, start := now.Sub(b.epoch), b.unwrapTime(block.Timestamp)
	b.delay.add(at, at-start)
	b.stalls.add(at, at-start)
	if held != nil { // It was only late, and its repair overtook it.
		held.repaired = false
		return true
	}
	if sequence >= b.queue.tail {
		b.block = block.Duration
	}
	if !b.begun {
		b.queue.head = min(b.queue.head, sequence) // The first blocks came out of order.
	}
	b.queue.put(sequence, start, block)
	return true
}

// Repair copies in a block that was rebuilt or sent again, and reports whether
// it was missing and can still be played. Its timing says nothing of the
// network's, so the thresholds ignore it; see [Buffer.AllowForRepair].
func (b *Buffer) Repair(block Block) bool {
	sequence := b.queue.unwrap(block.Sequence)
	awaited := b.started && sequence >= b.queue.head && sequence < b.queue.head+capacity
	if !awaited || block.Duration <= 0 || b.queue.at(sequence) != nil {
		return false
	}
	b.queue.put(sequence, b.unwrapTime(block.Timestamp), block)
	b.queue.at(sequence).repaired = true
	return true
}

// AllowForRepair raises the thresholds, unless they are pinned, to suit repairs
// that come up to wait later than the lost block would have. At most 500 ms counts.
func (b *Buffer) AllowForRepair(wait time.Duration) { b.wait = max(0, wait) }

// AllowForScaling tells the buffer that its player can change the speed of
// speech, and does so as [Buffer.Surplus] asks. Unless the thresholds are pinned,
// C_bi then also covers stalls that keep coming back, and C_bh2 rises so that
// skipping is the last resort.
func (b *Buffer) AllowForScaling() { b.scaling = true }

// Surplus is how much delay the player should lose by playing faster, as of the
// last Next. If it is negative, the player should gain that much by playing slower.
func (b *Buffer) Surplus() time.Duration { return b.surplus }

// restart begins a stream: the first, or one whose numbering has leapt.
func (b *Buffer) restart(now time.Time, sequence int64, timestamp uint32) {
	b.started, b.epoch, b.ticks = true, now, int64(timestamp)
	b.queue.restart(sequence)
	b.delay, b.stalls, b.playout = delay{}, stalls{}, playout{}
}

func (b *Buffer) unwrapTime(timestamp uint32) time.Duration {
	b.ticks += int64(int32(timestamp - uint32(b.ticks)))
	whole, part := b.ticks/b.clockRate, b.ticks%b.clockRate
	return time.Duration(whole)*time.Second + time.Duration(part*int64(time.Second)/b.clockRate)
}

// Suppress reports whether the sender should drop silent blocks. Send DETSILEN
// when it turns true and STOPDET when it turns false.
func (b *Buffer) Suppress() bool { return b.suppress }

// Stats returns the buffer's state.
func (b *Buffer) Stats() Stats {
	stats := b.stats
	stats.Thresholds = b.thresholds()
	return stats
}

func (b *Buffer) thresholds() Thresholds {
	if b.pinned != (Thresholds{}) {
		return b.pinned
	}
	limits := b.delay.thresholds(b.block, b.allowance())
	if b.scaling {
		limits.High2 += scalingRoom
	}
	return limits
}

// allowance is the variable delay that the buffer is ready for.
func (b *Buffer) allowance() time.Duration {
	if !b.scaling { // Without scaling, a longer delay could be neither reached nor left smoothly.
		return b.delay.allowance(b.wait)
	}
	return max(b.delay.allowance(b.wait), b.stalls.cover)
}
