package ripx

import "github.com/klauspost/reedsolomon"

// Parity packets follow a batch's own, with the next sequence numbers. They are
// Reed-Solomon shards, so any n of them make up for any n missing packets. With a
// Cauchy matrix a shard does not depend on how many others there are, so a later
// round can add fresh ones.

const (
	maxShards  = 256 // packets and parity together
	lengthSize = 2   // a shard is a packet's length, the packet, and zeros
)

func newCode(packets, parity int) (reedsolomon.Encoder, error) {
	return reedsolomon.New(packets, parity,
		reedsolomon.WithCauchyMatrix(), reedsolomon.WithMaxGoroutines(1), reedsolomon.WithInversionCache(false))
}

// shardsOf lays out count shards of a size, of which the first are made from packets.
func shardsOf(packets [][]byte, count, size int) [][]byte {
	buf, shards := make([]byte, count*size), make([][]byte, count)
	for i := range shards {
		shards[i] = buf[i*size : (i+1)*size : (i+1)*size]
		if i < len(packets) {
			be.PutUint16(shards[i], uint16(len(packets[i])))
			copy(shards[i][lengthSize:], packets[i])
		}
	}
	return shards
}

// addParity adds up to n new parity packets to the round.
func (b *outgoing) addParity(n int) {
	first := len(b.Packets) + len(b.parity)
	n = min(n, maxShards-first)
	if n <= 0 {
		return
	}
	longest := 0
	for _, p := range b.Packets {
		longest = max(longest, len(p))
	}
	shards := shardsOf(b.Packets, first+n, lengthSize+longest)
	if code, err := newCode(len(b.Packets), len(b.parity)+n); err == nil && code.Encode(shards) == nil {
		b.parity, b.unsent = shards[len(b.Packets):], append(b.unsent, span{first, n})
	}
}

// rebuild fills in the missing packets, given as much parity. It reports false
// if the parity cannot be of this batch.
func (a *Arrival) rebuild() bool {
	total, count, size := len(a.places), 0, len(a.bytes(a.parity[0].place))
	for _, p := range a.parity {
		count = max(count, p.seq+1)
	}
	if size < lengthSize {
		return false
	}
	a.seal()
	shards := shardsOf(a.Packets, count, size)
	for i := range shards {
		if i >= total || !a.places[i].filled {
			shards[i] = shards[i][:0]
		}
	}
	for _, p := range a.parity {
		shards[p.seq] = a.bytes(p.place)
	}
	if code, err := newCode(total, count-total); err != nil || code.ReconstructData(shards) != nil {
		return false
	}
	for seq, shard := range shards[:total] {
		end := lengthSize + int(be.Uint16(shard))
		a.add(seq, shard[lengthSize:min(end, size)])
	}
	return true
}
