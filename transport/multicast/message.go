// Package multicast repairs live media sent once to many receivers on a LAN.
//
// There are two groups. One carries the stream; the other carries NAKs, repairs
// and reports. A receiver that joins only the first still plays. T_r is the
// one-way delay, from the group round trip that the sender measures, and P_i is
// the time at which packet i is played.
//
// A gap starts a random wait, and numbers that another receiver NAKs meanwhile
// are struck off. No NAK goes after P_i - 2 T_r, and a repair that comes after
// P_i is dropped. [Sender] and [Receiver] do no I/O, read no clock, and are not
// safe for concurrent use.
package multicast

import (
	"bytes"
	"encoding/binary"
	"time"
)

// Group says where a message goes.
type Group uint8

// The groups.
const (
	Stream Group = iota
	Repair
)

// The first byte of a message. Others are ignored.
const (
	kindData      = 1
	kindRepair    = 2
	kindHeartbeat = 3
	kindNAK       = 4
	kindReport    = 5
)

// FromSender reports whether a message is of a kind that only the sender may send.
func FromSender(message []byte) bool { return len(message) > 0 && message[0] <= kindHeartbeat }

// A stamp is the sender's clock in µs. It wraps.
type stamp uint32

// Shares, such as loss, travel in units of 1/shareScale.
const shareScale = 10_000

// dataHeader is kind, sequence number and stamp. The payload follows.
const dataHeader = 9

type heartbeat struct {
	Next     uint32 // the sequence number to come, which reveals a loss at the tail
	Stamp    stamp
	Audience uint16
	Delay    uint32 // T_r, in µs
	History  uint16 // ms
}

// A nak is followed by runs.
type nak struct {
	ID    uint32
	Heavy bool // its sender loses far more than repair could make good
}

type run struct {
	First uint32
	Count uint16
}

// maxRuns and maxRun bound the work that one NAK can cause.
const maxRuns, maxRun = 100, 512

type report struct {
	ID               uint32
	Loss, Unrepaired uint16
	Echo             stamp  // This repeats the last heartbeat's stamp.
	Held             uint32 // µs since then
	Wants            bool
}

type record interface{ heartbeat | nak | run | report }

func encode[R record](b []byte, r R) []byte {
	b, _ = binary.Append(b, binary.BigEndian, r) // every record is of a fixed size
	return b
}

func decode[R record](b []byte) (r R, rest []byte, ok bool) {
	n, err := binary.Decode(b, binary.BigEndian, &r)
	return r, b[n:], err == nil
}

// eachNAKed calls f with every sequence number that a NAK's runs list.
func eachNAKed(runs []byte, f func(seq uint32)) {
	for range maxRuns {
		r, rest, ok := decode[run](runs)
		if !ok {
			return
		}
		for i := range uint32(min(r.Count, maxRun)) {
			f(r.First + i)
		}
		runs = rest
	}
}

func dataMessage(seq uint32, at stamp, payload []byte) []byte {
	b := append(make([]byte, 0, dataHeader+len(payload)), kindData)
	return append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(b, seq), uint32(at)), payload...)
}

func asRepair(data []byte) []byte {
	repair := bytes.Clone(data)
	repair[0] = kindRepair
	return repair
}

// reportInterval keeps a whole audience to about 50 reports a second.
func reportInterval(audience int) time.Duration {
	return max(time.Second, time.Duration(audience)*20*time.Millisecond)
}
