package transport

import (
	"time"

	"isc/transport/internal/congestion"
	"isc/transport/internal/mtu"
	"isc/transport/internal/secure"
	"isc/transport/internal/wire"
)

// A path that has been seen to carry mtu.Base is not checked again for a while.
const (
	sendingRest   = time.Second     // when the largest datagrams that were sent are lost
	receivingRest = 5 * time.Second // when the peer's are lost, whose size is not known
)

// probe writes a probe of the path's MTU, if one is due, and returns its size.
func (f *flow) probe(now time.Time, buf []byte) int {
	// Unanswered probes mean a black hole only while small datagrams do get through.
	if !f.controller.Measured() || now.Sub(f.lifecycle.heardAt) > keepAlive {
		return 0
	}
	size := f.probeSize(now)
	if size == 0 {
		return 0
	}
	padding := buf[wire.HeaderSize : size-secure.Overhead]
	clear(padding)
	f.controller.Sent(now, 0, congestion.Probe)
	return len(wire.Frame{Type: wire.Probe, Seq: uint16(size), Body: padding}.Append(buf))
}

func (f *flow) probeSize(now time.Time) int {
	if f.base.Probe(now) {
		return mtu.Base
	}
	if f.base.Narrow() {
		return 0
	}
	size, shrank := f.mtu.Next(now, f.controller.RTT(), now.Before(f.largeUntil))
	if shrank {
		f.shrink()
	}
	return size
}

// checkWidth looks in a report for signs that the path drops large datagrams.
func (f *flow) checkWidth(now time.Time, news congestion.News) {
	if news.MissingSize > mtu.Narrow-secure.Overhead+carrierOverhead {
		f.base.Doubt(now, sendingRest)
	}
	if f.base.Arrived(now, news.SentAt) {
		f.shrink()
	}
}

// noteGap takes a loss among the peer's datagrams. A peer that cannot split
// them makes no check of its own, so this side does, to be able to tell the user.
func (f *flow) noteGap(now time.Time) {
	if !f.splitter.agreed {
		f.base.Doubt(now, receivingRest)
	}
}

// shrink gives up the sizes above mtu.Base, and the batches that need them.
func (f *flow) shrink() {
	f.mtu = mtu.New()
	f.controller.Restart() // The loss was not congestion, so the estimate is wrong.
	for m := range Media(len(f.lanes)) {
		f.lanes[m].batchesOut.Abandon(f.maxPacket(m))
	}
}

// mustSplit reports whether so many bytes of frames are to go in halves.
func (f *flow) mustSplit(frames int) bool {
	return f.base.Narrow() && f.splitter.agreed && frames+secure.Overhead > mtu.Narrow
}
