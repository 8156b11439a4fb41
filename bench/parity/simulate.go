package main

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"isc/transport/fec"
)

const (
	packets    = 100_000
	mediaType  = 96
	parityType = 127
)

// A model says how the network loses packets.
type model struct {
	shared bool    // all that one Encode returns is one datagram
	burst  float64 // mean run of lost datagrams; 0 for independent loss
}

// dropper returns a two-state (Gilbert) chain with the given mean loss.
func (m model) dropper(loss float64) func() bool {
	random := rand.New(rand.NewPCG(1, 2733))
	enter, stay := loss, loss
	if m.burst > 0 {
		enter, stay = loss/(1-loss)/m.burst, 1-1/m.burst
	}
	lost := false
	return func() bool {
		chance := enter
		if lost {
			chance = stay
		}
		lost = random.Float64() < chance
		return lost
	}
}

// simulate returns how many packet intervals late each packet became available.
func simulate(s fec.Scheme, m model, loss float64) []int {
	encoder, decoder := fec.NewEncoder(parityType), fec.NewDecoder(parityType)
	encoder.SetScheme(s)
	drop := m.dropper(loss)
	waits := slices.Repeat([]int{math.MaxInt}, packets+longWait)
	media := []byte{0x80, mediaType, 11: 0}
	for now := range waits {
		binary.BigEndian.PutUint16(media[2:], uint16(now))
		binary.BigEndian.PutUint32(media[4:], uint32(now))
		arrive := func(p []byte) {
			if p[1] == mediaType {
				sent := int(binary.BigEndian.Uint32(p[4:]))
				waits[sent] = min(waits[sent], now-sent)
			}
		}
		datagramLost := m.shared && drop()
		for _, p := range encoder.Encode(media) {
			if datagramLost || !m.shared && drop() {
				continue
			}
			arrive(p)
			for _, rebuilt := range decoder.Decode(p) {
				arrive(rebuilt)
			}
		}
	}
	return waits[:packets]
}

func percentMissing(waits []int, limit int) float64 {
	missing := 0
	for _, wait := range waits {
		if wait > limit {
			missing++
		}
	}
	return 100 * float64(missing) / float64(len(waits))
}
