package fec_test

import (
	"fmt"

	"isc/transport/fec"
)

func Example() {
	const mediaType, parityType = 96, 127
	encoder, decoder := fec.NewEncoder(parityType), fec.NewDecoder(parityType)
	encoder.SetScheme(4)

	for seq, word := range []string{"one", "two", "three", "four", "five"} {
		media := append([]byte{0x80, mediaType, 0, byte(seq), 11: 0}, word...)
		packets := encoder.Encode(media)
		if word == "four" {
			continue // lost on the way, with its parity
		}
		for _, packet := range packets {
			for _, rebuilt := range decoder.Decode(packet) {
				fmt.Printf("rebuilt %s\n", rebuilt[12:])
			}
		}
	}
	// Output: rebuilt four
}
