package voice_test

import (
	"fmt"
	"log"

	"isc/services/voice"
	"isc/transport"
)

// wire hands packets straight to the other end.
type wire struct{ to *voice.Service }

func (w *wire) Path() transport.Path { return transport.Path{} }

func (w *wire) Send(_ transport.Participant, packets ...[]byte) {
	for _, packet := range packets {
		if w.to != nil {
			w.to.Receive(transport.Host, packet)
		}
	}
}

func Example() {
	listener, err := voice.New(&wire{}, voice.Config{})
	if err != nil {
		log.Fatal(err)
	}
	talker, err := voice.New(&wire{to: listener}, voice.Config{})
	if err != nil {
		log.Fatal(err)
	}
	microphone := make([]int16, voice.BlockSamples)
	speaker := make([]int16, voice.BlockSamples)
	for range 3 { // real devices call every 10 ms
		talker.Capture(microphone)
		listener.Render(speaker)
	}
	fmt.Println(listener.Stats().Received, "blocks received")
	// Output: 3 blocks received
}
