// Package jitter is a playout buffer for speech. It reads no clock and knows no
// codec: blocks go in as they arrive, and each time the speaker needs sound the
// buffer says what to do.
//
// It compares C_b, the amount of speech waiting, with four thresholds:
//
//	C_b >= C_bi   start playing
//	C_b <= C_bl   underrun replay: the last block twice, then silence
//	C_b >= C_bh1  silence suppression: ask the sender to drop silent blocks
//	C_b >= C_bh2  skip playback: play a block, skip the next
//
// The thresholds follow the measured jitter, upward quickly and downward slowly.
// A player that can change the speed of speech does better: see [Buffer.AllowForScaling].
package jitter

import (
	"errors"
	"time"
)

// Block is one packet's worth of coded speech.
//
// A gap in Sequence is loss. A gap in Timestamp alone is a pause: the sender was
// muted or dropped silence. Both numbers may wrap.
type Block struct {
	Sequence  uint16
	Timestamp uint32 // of the first sample, in ticks of the clock rate
	Duration  time.Duration
	Payload   []byte
}

// Action is what the player must do next.
type Action uint8

// The actions.
const (
	Silence Action = iota // play nothing, for as long as the player likes
	Play                  // play the payload
	Replay                // the next block is overdue: repeat or continue the last
	Conceal               // the next block is lost: make one up
	Skip                  // decode the payload, leave it out, and ask again
)

// Step is an action and the block it applies to.
type Step struct {
	Action   Action
	Duration time.Duration // zero for Silence
	// Payload is valid until the next Put or Repair. For Conceal it is that of the
	// block after the lost one, if that has come: some codecs can rebuild from it.
	Payload []byte
	// Timestamp is the block's, for Play and Skip.
	Timestamp uint32
}

// Thresholds are the levels of C_b at which the buffer acts.
type Thresholds struct {
	Initial time.Duration // C_bi
	Low     time.Duration // C_bl
	High1   time.Duration // C_bh1
	High2   time.Duration // C_bh2
}

// Validate accepts thresholds that are in order, or all zero.
func (t Thresholds) Validate() error {
	ordered := 0 <= t.Low && t.Low < t.Initial && t.Initial < t.High1 && t.High1 < t.High2
	if t != (Thresholds{}) && (!ordered || t.High2 > maxBacklog) {
		return errors.New("jitter thresholds are out of order; choose 0 <= C_bl < C_bi < C_bh1 < C_bh2 <= 2s")
	}
	return nil
}

// Stats is the state of a buffer. The counts are of blocks, since New.
type Stats struct {
	Level      time.Duration // C_b at the last Next
	Thresholds Thresholds
	Played     int
	Repaired   int // of those played or skipped, how many came by Repair alone
	Lost       int // absent when their turn came
	Replays    int // counted when speech resumes, unless the sender had paused
	Skipped    int
}
