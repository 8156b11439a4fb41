package ripx_test

import (
	"fmt"
	"time"

	"isc/transport/ripx"
)

// The first copy of the second packet is lost, and a NAK brings it back.
func Example() {
	sender, receiver := ripx.NewSender(1<<20), ripx.NewReceiver(1<<20)
	words := [][]byte{[]byte("one"), []byte("two"), []byte("three")}
	if err := sender.Send(ripx.Batch{Packets: words}, 0); err != nil {
		panic(err)
	}
	now, buf := time.Now(), make([]byte, 1200)
	for round := range 2 {
		for sender.Pending() {
			if data, _ := sender.NextData(now, buf); round > 0 || data.Seq != 1 {
				if batch := receiver.Receive(data); batch != nil {
					fmt.Printf("%s\n", batch.Packets)
				}
			}
		}
		eof, _ := sender.NextSignal(now, buf)
		receiver.Receive(eof)
		answer, _ := receiver.NextSignal(now, buf)
		fmt.Println("NAK:", answer.Kind == ripx.NAK)
		sender.Receive(now, answer)
	}
	// Output:
	// NAK: true
	// [one two three]
	// NAK: false
}
