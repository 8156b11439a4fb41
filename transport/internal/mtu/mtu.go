// Package mtu finds the largest datagram that a path carries, by padded probes
// that the peer answers (RFC 8899). It needs no ICMP, so a path that drops large
// datagrams silently, a black hole, is noticed too.
package mtu

import (
	"slices"
	"time"
)

// Sizes are of UDP payloads, in bytes.
const (
	Base    = 1200 // a path is taken to carry this until a Checker finds otherwise
	Largest = 1472
)

// sizes are what common links leave: Ethernet under IPv4 and IPv6, PPPoE,
// tunnels, and IPv6's minimum. The search goes down the list. Jumbo frames are
// left out: GSO gives most of their gain, and voice would wait behind them.
var sizes = []int{Largest, 1452, 1444, 1372, 1232}

const (
	searchTries = 2
	// A working size is given up only when so many probes in a row are lost that chance cannot explain it.
	verifyTries = 10
	verifyEvery = 500 * time.Millisecond
	// A search that ends below Ethernet's size may have been unlucky, so it is
	// repeated, at doubling intervals.
	firstRetry, lastRetry = time.Second, 10 * time.Minute
)

// A Finder probes only while the link has bulk data, since nothing else uses
// more than Base, except for one search at the start.
type Finder struct {
	size int

	searching int // index in sizes of the next probe; len(sizes) when idle
	tries     int
	searchAt  time.Time
	retry     time.Duration

	verifyAt   time.Time
	unanswered int
}

// New returns a finder that knows only Base.
func New() Finder { return Finder{size: Base, retry: firstRetry} }

// Size returns the largest size known to pass.
func (f *Finder) Size() int { return f.size }

// Next returns the size of a probe to send now, or zero. It reports with shrank
// that the size in use has stopped passing.
func (f *Finder) Next(now time.Time, rtt time.Duration, bulk bool) (probe int, shrank bool) {
	if bulk && f.size > Base && !now.Before(f.verifyAt) {
		if f.unanswered++; f.unanswered > verifyTries {
			*f = New()
			return 0, true
		}
		f.verifyAt = now.Add(rtt + 10*time.Millisecond)
		return f.size, false
	}
	if now.Before(f.searchAt) || !bulk && f.retry > firstRetry {
		return 0, false
	}
	if f.searching == len(sizes) || sizes[f.searching] <= f.size {
		f.searching, f.searchAt, f.retry = 0, now.Add(f.retry), min(2*f.retry, lastRetry)
		return 0, false
	}
	probe = sizes[f.searching]
	if f.tries++; f.tries == searchTries {
		f.searching, f.tries, f.searchAt = f.searching+1, 0, now.Add(rtt+30*time.Millisecond)
	}
	return probe, false
}

// Answered notes that a probe got through.
func (f *Finder) Answered(now time.Time, size int) {
	if size >= f.size && slices.Contains(sizes, size) {
		f.size, f.unanswered, f.verifyAt = size, 0, now.Add(verifyEvery)
	}
}
