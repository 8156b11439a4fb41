// Package ripx is a batch ARQ. The sender sends every packet of a batch and
// then EOF. The receiver answers ACK if at most the share E is missing, or else
// NAK with the missing sequence numbers, which are sent again. A receiver short
// of buffers sends TSTOP, and the sender sits out StpCount turns.
//
// Many batches are in flight at once, and any frame may be lost, repeated or
// reordered. [Sender] and [Receiver] do no I/O, read no clock, and are not safe
// for concurrent use.
package ripx

import "encoding/binary"

// Kind says whether a frame is data, or which signal.
type Kind uint8

// The kinds of frame. The first two go from sender to receiver.
const (
	Data  Kind = iota // Seq: position in the batch, or beyond it for parity. Body: batch, total, the packet
	EOF               // Seq: round. Body: batch, total, packets that may be missing, oldest live batch
	ACK               // Seq: packets missing. Body: batch
	NAK               // Seq: the EOF's round. Body: batch, then ranges (first, count)
	TSTOP             // Seq: StpCount
)

// A Frame is what the two sides exchange. The carrier keeps it whole.
type Frame struct {
	Kind Kind
	Tag  uint8 // for the carrier's use; the same on all Data of a batch
	Seq  uint16
	Body []byte
}

const (
	// MaxPackets is the most that a batch may hold.
	MaxPackets = 4096
	// Overhead is the size in bytes of a Data frame's body before its packet.
	Overhead = 6

	idSize    = 4
	eofSize   = 12
	spareAt   = 6 // in an EOF: packets that may be missing
	oldestAt  = 8 // in an EOF: the oldest live batch
	rangeSize = 4
	maxRanges = 128 // in a NAK; further gaps wait for the next round

	// maxBatches is the widest span of batch numbers in flight.
	maxBatches = 1024
	// packetCost is what a packet counts against a window besides its bytes.
	packetCost = 32
	// batchCost is what a batch counts against a receiver's buffers besides its packets.
	batchCost = 256
)

var be = binary.BigEndian

// before compares batch numbers, which wrap.
func before(a, b uint32) bool { return int32(a-b) < 0 }
