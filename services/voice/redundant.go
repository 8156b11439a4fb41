package voice

import (
	"encoding/binary"

	"isc/jitter"
)

const (
	maxCopies  = 4
	copyHeader = 4    // bytes
	copyFlag   = 0x80 // the F bit: this header is a copy's
	lengthBits = 10
	offsetBits = 14
)

// redundant is a copy of an earlier block (RFC 2198 section 3).
type redundant struct {
	offset  uint32 // in samples before the packet's own timestamp
	payload []byte
}

// before returns the copy as a block, of no length if it is malformed. RFC 2198
// gives it no sequence number, so copies never reach across a pause or a change
// of block length, and the number follows from the offset.
func (r redundant) before(primary jitter.Block) jitter.Block {
	length := uint32(samples(primary.Duration))
	if r.offset%length != 0 || opusDuration(r.payload) != primary.Duration {
		return jitter.Block{}
	}
	return jitter.Block{
		Sequence:  primary.Sequence - uint16(r.offset/length),
		Timestamp: primary.Timestamp - r.offset,
		Duration:  primary.Duration,
		Payload:   r.payload,
	}
}

func appendRedundant(dst []byte, copies []redundant, primary []byte) []byte {
	for _, c := range copies {
		dst = binary.BigEndian.AppendUint32(dst, (copyFlag|typeOpus)<<24|c.offset<<lengthBits|uint32(len(c.payload)))
	}
	dst = append(dst, typeOpus)
	for _, c := range copies {
		dst = append(dst, c.payload...)
	}
	return append(dst, primary...)
}

// splitRedundant undoes appendRedundant. All is empty if data is malformed.
func splitRedundant(data []byte) (copies [maxCopies]redundant, primary []byte) {
	count := 0
	for count < maxCopies && len(data) > (count+1)*copyHeader && data[count*copyHeader] == copyFlag|typeOpus {
		count++
	}
	if len(data) == 0 || data[count*copyHeader] != typeOpus {
		return copies, nil
	}
	rest := data[count*copyHeader+1:]
	for i := range count {
		header := binary.BigEndian.Uint32(data[i*copyHeader:])
		size := int(header % (1 << lengthBits))
		if size > len(rest) {
			return [maxCopies]redundant{}, nil
		}
		copies[i], rest = redundant{header >> lengthBits % (1 << offsetBits), rest[:size]}, rest[size:]
	}
	return copies, rest
}
