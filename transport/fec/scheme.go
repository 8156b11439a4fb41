package fec

import (
	"fmt"
	"strconv"
)

// A Scheme says which parity packets are sent. Its number is its name.
//
//	0  no parity
//	1  a, f(a,b), b, f(b,c), c, ...
//	2  f(a,b), f(a,c), f(a,b,c), f(c,d), ... and no media
//	3  a, b, f(a,b,c), c, f(a,c,d), f(a,b,d), d
//	4  one parity per packet, over n, n-1 and n-3
//	5  light: one parity per two packets
//	6  heavy: two parities per packet
//	7  one parity per packet, over earlier packets only
//	8  two parities per packet, over earlier packets only
//	9  like 8, for a shorter wait
//
// Schemes 5, 7, 8 and 9 suit a sender that puts a packet and the parity emitted
// with it in one datagram, where they are lost together.
type Scheme uint8

// parityOnly is the one scheme that withholds media.
const parityOnly Scheme = 2

// A cover is a set of recent media packets: bit k is packet n-k, and n is the newest.
type cover uint8

// plain stands in a plan for packet n itself.
const plain cover = 0

// A plan lists what is sent for each media packet of a repeating cycle.
type plan struct {
	cycle [][]cover
	span  int
}

var plans = [...]plan{
	0: {span: 0, cycle: [][]cover{{plain}}},
	1: {span: 2, cycle: [][]cover{{0b11, plain}}},
	2: {span: 4, cycle: [][]cover{{0b101, 0b111}, {0b11}}},
	3: {span: 3, cycle: [][]cover{{plain}, {plain}, {0b111, plain}, {0b1011, 0b1101, plain}}},
	4: {span: 4, cycle: [][]cover{{plain, 0b1011}}},
	5: {span: 4, cycle: [][]cover{{plain}, {plain, 0b10110}}},
	6: {span: 3, cycle: [][]cover{{plain, 0b111, 0b1101}}},
	7: {span: 4, cycle: [][]cover{{plain, 0b10010}}},
	8: {span: 4, cycle: [][]cover{{plain, 0b110, 0b10000}}},
	9: {span: 3, cycle: [][]cover{{plain, 0b10, 0b1000}}},
}

// Schemes returns every scheme, in order of number.
func Schemes() []Scheme {
	all := make([]Scheme, len(plans))
	for i := range all {
		all[i] = Scheme(i)
	}
	return all
}

// ParseScheme is the inverse of [Scheme.String].
func ParseScheme(name string) (Scheme, error) {
	for _, s := range Schemes() {
		if s.String() == name {
			return s, nil
		}
	}
	return 0, fmt.Errorf("there is no parity scheme %q; use a number from 0 to %d", name, len(plans)-1)
}

// String returns the scheme's number.
func (s Scheme) String() string { return strconv.Itoa(int(s)) }

// Overhead is the number of extra packets sent per media packet: 1 is 100%.
func (s Scheme) Overhead() float64 {
	cycle := s.plan().cycle
	sent := 0
	for _, step := range cycle {
		sent += len(step)
	}
	return float64(sent)/float64(len(cycle)) - 1
}

// Span is how many packet intervals a receiver should wait for a missing
// packet. Most repairs are done by then; a longer wait gains a few more.
func (s Scheme) Span() int { return s.plan().span }

func (s Scheme) plan() plan {
	if int(s) >= len(plans) {
		return plans[0]
	}
	return plans[s]
}
