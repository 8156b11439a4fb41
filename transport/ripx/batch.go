package ripx

import "time"

// A Batch is a run of packets that succeed or fail together: one picture, or
// one part of a file.
type Batch struct {
	// Packets must not be empty, and must stay unchanged until Done is called.
	Packets [][]byte
	// E is the share of packets that the receiver may go without.
	E float64
	// Parity is how many parity packets to add, each of which can stand in for any
	// one lost packet and so save a round trip. They are two bytes longer than the
	// longest packet, and a batch with its parity has at most 256.
	Parity int
	// Deadline is when repair stops being worth while. Zero means never.
	Deadline time.Time
	// Done, if set, is called once with the outcome. It must not block.
	Done func(Outcome)
}

// Outcome is how a batch ended.
type Outcome uint8

const (
	// Whole means that every packet arrived.
	Whole Outcome = iota
	// Partial means that the batch was accepted with at most E missing.
	Partial
	// Failed means that no ACK came in time. The batch may still have arrived.
	Failed
)
