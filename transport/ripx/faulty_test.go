package ripx

import "testing"

func TestUnfinishedBatchesDoNotSitOnTheBuffersOfLargeOnes(t *testing.T) {
	const window, large = 1 << 20, 200
	r, packet := NewReceiver(window), make([]byte, 1100)
	data := func(id uint32, seq, total uint16) *Arrival {
		return r.Receive(Frame{Kind: Data, Seq: seq, Body: append(be.AppendUint16(be.AppendUint32(nil, id), total), packet...)})
	}
	for id := uint32(0); id < 200; id += 2 {
		for seq := range uint16(large) {
			if a := data(id, seq, large); a != nil {
				r.Release(a)
			}
		}
		data(id+1, 0, 2)
	}
	bytes := 0
	for _, b := range r.batches {
		if b.Arrival != nil {
			bytes += cap(b.data)
		}
	}
	if bytes > 2*r.capacity {
		t.Errorf("100 packets take %d bytes", bytes)
	}
}

func TestEndlessBatchesStayWithinTheBuffers(t *testing.T) {
	const window = 1 << 20
	for _, total := range []uint16{0, 1, 2, MaxPackets, 1<<16 - 1} {
		r, held := NewReceiver(window), 0
		for id := range uint32(50_000) {
			if r.Receive(Frame{Kind: Data, Body: be.AppendUint16(be.AppendUint32(nil, id), total)}) != nil {
				held++
			}
		}
		if r.free() < 0 || len(r.batches) > maxBatches || held > r.capacity/batchCost {
			t.Errorf("of %d packets: %d bytes free, %d batches known, %d held", total, r.free(), len(r.batches), held)
		}
	}
}
