package voice

import (
	"math"
	"time"

	"github.com/pion/rtcp"

	"isc/jitter"
)

// reception is the statistics of one incoming stream (RFC 3550 appendix A).
type reception struct {
	received       int
	first, highest int64 // sequence numbers, unwrapped
	arrival        time.Time
	timestamp      uint32
	jitter         float64 // in samples

	senderReport   uint32 // the middle of its NTP time
	senderReportAt time.Time

	before, after lossRate
}

func (r *reception) add(now time.Time, sequence uint16, timestamp uint32) {
	if r.received == 0 {
		r.first, r.highest = int64(sequence), int64(sequence)
	} else {
		full := r.highest + int64(int16(sequence-uint16(r.highest)))
		r.first, r.highest = min(r.first, full), max(r.highest, full)
		change := now.Sub(r.arrival).Seconds()*SampleRate - float64(int32(timestamp-r.timestamp))
		r.jitter += (math.Abs(change) - r.jitter) / 16
	}
	r.received++
	r.arrival, r.timestamp = now, timestamp
}

func (r *reception) senderReported(now time.Time, ntp uint64) {
	r.senderReport, r.senderReportAt = uint32(ntp>>16), now
}

// report ends a reporting interval.
func (r *reception) report(now time.Time, ssrc uint32, played jitter.Stats) rtcp.ReceptionReport {
	expected := int(r.highest - r.first + 1)
	lost := max(0, expected-r.received)
	r.after.update(played.Lost, played.Lost+played.Played+played.Skipped)
	block := rtcp.ReceptionReport{
		SSRC:               ssrc,
		FractionLost:       uint8(min(255, 256*r.before.update(lost, expected))),
		TotalLost:          uint32(min(lost, 1<<23-1)),
		LastSequenceNumber: uint32(r.highest),
		Jitter:             uint32(r.jitter),
	}
	if !r.senderReportAt.IsZero() {
		block.LastSenderReport = r.senderReport
		block.Delay = uint32(now.Sub(r.senderReportAt).Seconds() * 65536)
	}
	return block
}

// lossRate turns running counts into the share lost in the last four intervals.
type lossRate struct {
	history [4]struct{ lost, total int } // oldest first
	share   float64
}

// update takes the counts so far and returns the share lost in this interval alone.
func (l *lossRate) update(lost, total int) float64 {
	since := func(i int) float64 {
		then := l.history[i]
		return min(1, float64(max(0, lost-then.lost))/float64(max(1, total-then.total)))
	}
	newest := len(l.history) - 1
	latest := since(newest)
	l.share = since(0)
	copy(l.history[:], l.history[1:])
	l.history[newest].lost, l.history[newest].total = lost, total
	return latest
}
