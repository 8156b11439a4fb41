package voice

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/pion/rtcp"
)

// Two RTCP application packets steer protection.
const (
	// nameLoss goes with a listener's report. For each talker it holds the SSRC,
	// then in 16 bits each the blocks expected, those lost, their runs, and zero.
	nameLoss  = "LOSS"
	tallySize = 12

	// nameWait is a talker's advice: in 16 bits each, the wait in ms and the reach.
	nameWait   = "WAIT"
	adviceSize = 4
	// adviceRepeats is how many datagrams in a row carry new advice. After that
	// it goes with each report, and lapses if it does not.
	adviceRepeats = 5
	adviceLease   = 10 * reportInterval
)

func appendCounts(dst []byte, counts ...int) []byte {
	for _, count := range counts {
		dst = binary.BigEndian.AppendUint16(dst, uint16(min(count, math.MaxUint16)))
	}
	return dst
}

func readCount(data []byte) int { return int(binary.BigEndian.Uint16(data)) }

func appendTally(dst []byte, ssrc uint32, t tally) []byte {
	return appendCounts(binary.BigEndian.AppendUint32(dst, ssrc), t.expected, t.lost, t.runs, 0)
}

// findTally returns the entry for ssrc, or an empty tally.
func findTally(data []byte, ssrc uint32) tally {
	for entry := range slices.Chunk(data, tallySize) {
		if len(entry) == tallySize && binary.BigEndian.Uint32(entry) == ssrc {
			expected := readCount(entry[4:])
			return tally{expected, min(readCount(entry[6:]), expected), readCount(entry[8:])}
		}
	}
	return tally{}
}

// advice tells listeners what a talker's protection needs of them.
type advice struct {
	wait  time.Duration // The listener waits this long for a missing block.
	reach int           // how many blocks back to ask for one; zero for never
}

func (p plan) advice(rtt time.Duration) advice {
	// Whole steps, so that the round trip's noise is not news.
	const step = 5 * time.Millisecond
	a := advice{wait: (p.wait(rtt) + step - 1).Truncate(step)}
	if p.method == byResend {
		a.reach = p.reach
	}
	return a
}

func (a advice) packet(ssrc uint32) []byte {
	data := appendCounts(nil, int(a.wait.Milliseconds()), a.reach)
	packet, _ := (&rtcp.ApplicationDefined{SSRC: ssrc, Name: nameWait, Data: data}).Marshal() // It fails only on a bad name or size.
	return packet
}

func parseAdvice(data []byte) advice {
	if len(data) < adviceSize {
		return advice{}
	}
	return advice{time.Duration(readCount(data)) * time.Millisecond, min(readCount(data[2:]), maxCopies)}
}
