package jitter

import "time"

const (
	// maxReplays is how often the last block is replayed before silence.
	maxReplays = 2
	// levelWindow is how long a rise must last to count towards C_b. A speaker
	// that takes several blocks at once needs the lowest level, not the mean.
	levelWindow = 100 * time.Millisecond
	// patience is how long silence suppression gets before a block is skipped
	// anyway: music or a noisy room has no silence to drop.
	patience = 6 * time.Second
	// absence is the gap between calls to Next that means nobody was listening.
	absence = 300 * time.Millisecond
	// leastPause is the smallest gap in timestamps that is not rounding.
	leastPause = time.Millisecond
)

// playout is the state of the playing side of a Buffer.
type playout struct {
	begun   bool          // A block has been played.
	playing bool          // false while filling to C_bi
	asked   time.Duration // when Next was last called
	cursor  time.Duration // the timestamp at which the last block ended
	length  time.Duration // This is the length of the last block.
	lag     lowest        // This tracks the time from a block's timestamp to its turn.
	replays int           // This counts the replays since the last block.
	credit  int           // replays that have not yet stood in for a lost block
	skipped bool          // The last block was skipped.

	surplus       time.Duration
	suppress      bool
	suppressSince time.Duration
}

// Next says what to play at now. Call it whenever the last step has been used up.
func (b *Buffer) Next(now time.Time) Step {
	if !b.started {
		return Step{}
	}
	at, limits := now.Sub(b.epoch), b.thresholds()
	if !b.begun || at-b.asked > absence {
		b.dropBacklog(at, limits)
	}
	b.asked, b.surplus = at, 0
	b.measure(at, limits)

	first := b.queue.first()
	if first == nil {
		return b.underrun()
	}
	if !b.playing || b.followsPause(first) {
		if b.levelAt(at, first.start) < limits.Initial && b.queue.waiting() < limits.Initial {
			return b.underrun()
		}
		b.loseUpTo(first.sequence)
		return b.play(at, first, limits)
	}
	// Replays have already filled the time of as many lost blocks.
	for ; b.credit > 0 && b.queue.head < first.sequence && !b.tooShallow(at, limits); b.credit-- {
		b.loseUpTo(b.queue.head + 1)
	}
	if b.queue.head < first.sequence {
		return b.missing(at, limits)
	}
	if b.levelAt(at, first.start) <= limits.Low && b.queue.waiting() <= limits.Low {
		return b.underrun()
	}
	return b.play(at, first, limits)
}

// tooShallow reports whether giving up the block at the head would leave too
// little in hand for repairs to arrive. Then a replay's delay is worth keeping.
func (b *Buffer) tooShallow(at time.Duration, limits Thresholds) bool {
	return b.wait > 0 && b.levelAt(at, b.cursor+b.length) < min(limits.Initial, limits.Low+b.wait+b.block)
}

// levelAt is what C_b would be, with a block that starts at the given timestamp
// next in line, if every later block came by the quickest transit. Unlike a count
// of blocks it does not flicker with loss and jitter.
func (b *Buffer) levelAt(at, start time.Duration) time.Duration {
	return at - start - b.delay.base.value() + b.block
}

// measure updates C_b and the wish for silence suppression.
func (b *Buffer) measure(at time.Duration, limits Thresholds) {
	level := b.queue.waiting()
	if b.playing && level > 0 {
		start := b.cursor
		if next := b.queue.at(b.queue.head); next != nil {
			start = next.start
		}
		b.lag.add(at, at-start, levelWindow)
		steady := b.lag.value() - b.delay.base.value() + b.block
		// No more than this can be on its way: the rest was paused or has stalled.
		level = max(0, min(steady, level+b.allowance()+b.block))
	}
	b.stats.Level = level

	excess := b.playing && level >= limits.High1
	if excess && !b.suppress {
		b.suppressSince = at
	}
	b.suppress = excess
}

func (b *Buffer) followsPause(s *slot) bool {
	lost := time.Duration(s.sequence - b.queue.head)
	return s.start-b.cursor >= lost*max(b.length, s.duration)+leastPause
}

// dropBacklog discards what piled up while nobody was listening.
func (b *Buffer) dropBacklog(at time.Duration, limits Thresholds) {
	b.playing = false
	for s := b.queue.first(); s != nil && b.levelAt(at, s.start) >= limits.High1; s = b.queue.first() {
		b.queue.head = s.sequence + 1
	}
}

func (b *Buffer) underrun() Step {
	if !b.playing || b.replays >= maxReplays {
		b.playing = false
		return Step{}
	}
	b.replays++
	b.credit++
	return Step{Action: Replay, Duration: b.length}
}

// missing handles a gap at the head. The block gets until C_bi to turn up.
func (b *Buffer) missing(at time.Duration, limits Thresholds) Step {
	if b.levelAt(at, b.cursor) < limits.Initial && b.replays < maxReplays {
		return b.underrun()
	}
	b.loseUpTo(b.queue.head + 1)
	step := Step{Action: Conceal, Duration: b.length}
	if next := b.queue.at(b.queue.head); next != nil {
		step.Payload = next.payload
	}
	return step
}

func (b *Buffer) loseUpTo(sequence int64) {
	lost := sequence - b.queue.head
	b.stats.Lost += int(lost)
	b.cursor += time.Duration(lost) * b.length
	b.queue.head = sequence
}

// play takes s, the block at the head, to be played or skipped.
func (b *Buffer) play(at time.Duration, s *slot, limits Thresholds) Step {
	skip := b.shouldSkip(at, limits)
	if !b.followsPause(s) {
		b.stats.Replays += b.replays
	}
	if s.repaired {
		b.stats.Repaired++
	}
	b.queue.head++
	b.begun, b.playing, b.skipped = true, true, skip
	b.cursor, b.length = s.start+s.duration, s.duration
	b.replays, b.credit = 0, 0
	if skip {
		b.stats.Skipped++
		b.suppressSince = at
		return Step{Skip, s.duration, s.payload, s.timestamp}
	}
	b.stats.Played++
	b.surplus = b.surplusAt(at, s, limits)
	return Step{Play, s.duration, s.payload, s.timestamp}
}

// surplusAt is how far C_b is from its target, as s is played. Pinned thresholds
// are a band within which it may rest.
func (b *Buffer) surplusAt(at time.Duration, s *slot, limits Thresholds) time.Duration {
	if lack := b.levelAt(at, s.start) - limits.Initial; lack < 0 {
		return lack
	}
	if b.pinned != (Thresholds{}) && b.stats.Level < limits.High1 {
		return 0
	}
	// Only what has arrived can be played early.
	return max(0, min(b.stats.Level-limits.Initial, b.queue.waiting()+s.duration*3/4))
}

func (b *Buffer) shouldSkip(at time.Duration, limits Thresholds) bool {
	if !b.suppress || b.skipped || b.queue.at(b.queue.head+1) == nil {
		return false
	}
	return b.stats.Level >= limits.High2 || !b.scaling && at-b.suppressSince >= patience
}
