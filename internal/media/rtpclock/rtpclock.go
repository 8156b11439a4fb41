// Package rtpclock relates RTP timestamps to their sender's wall clock, as RTCP
// sender reports do (RFC 3550 section 6.4.1). That is what ties sound to picture.
package rtpclock

import "time"

// ntpEpoch is the seconds from 1900 to 1970.
const ntpEpoch = 2_208_988_800

// NTP returns t as seconds since 1900, in 32.32 fixed point.
func NTP(t time.Time) uint64 {
	return uint64(t.Unix()+ntpEpoch)<<32 | uint64(t.Nanosecond())<<32/uint64(time.Second)
}

// An Anchor is the two clocks' readings from a sender report. The zero value is no report.
type Anchor struct {
	NTP uint64
	RTP uint32
}

// Time returns the sender's time at a timestamp near the anchor's, given the
// RTP clock's rate in Hz. The sender's clock need not agree with ours.
func (a Anchor) Time(timestamp uint32, rate int) (time.Time, bool) {
	// Subtracting in 32 bits carries the reading past NTP's wrap in 2036.
	at := time.Unix(int64(uint32(a.NTP>>32)-ntpEpoch), int64(a.NTP&(1<<32-1)*uint64(time.Second)>>32))
	return at.Add(time.Duration(int32(timestamp-a.RTP)) * time.Second / time.Duration(rate)), a != Anchor{}
}
