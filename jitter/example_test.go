package jitter_test

import (
	"fmt"
	"log"
	"time"

	"isc/jitter"
)

func Example() {
	buffer, err := jitter.New(48000, jitter.Thresholds{})
	if err != nil {
		log.Fatal(err)
	}
	now := time.Unix(0, 0)
	buffer.Put(now, jitter.Block{Duration: 10 * time.Millisecond, Payload: []byte("hello")})

	for range 4 {
		switch step := buffer.Next(now); step.Action {
		case jitter.Play:
			fmt.Printf("play %s\n", step.Payload)
		case jitter.Replay:
			fmt.Println("replay")
		case jitter.Silence:
			fmt.Println("silence")
		}
		now = now.Add(10 * time.Millisecond)
	}
	// Output:
	// play hello
	// replay
	// replay
	// silence
}
