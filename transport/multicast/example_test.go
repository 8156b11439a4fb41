package multicast_test

import (
	"fmt"
	"strings"
	"time"

	"isc/transport/multicast"
)

// The second packet is lost, and is repaired before its play time.
func Example() {
	now := time.Now()
	sender := multicast.NewSender(now, multicast.SenderConfig{History: time.Second, Uncapped: true})
	receiver := multicast.NewReceiver(multicast.ReceiverConfig{Buffer: 50 * time.Millisecond})
	for _, word := range []string{"one", "two", "three"} {
		sender.Send(now, []byte(word))
	}
	for range 100 {
		for group, message, ok := sender.Next(now); ok; group, message, ok = sender.Next(now) {
			if group == multicast.Repair || !strings.HasSuffix(string(message), "two") {
				receiver.Receive(now, message)
			}
		}
		if message, ok := receiver.Next(now); ok {
			sender.Receive(now, message)
		}
		if packet, ok := receiver.Play(now); ok {
			fmt.Println(string(packet))
		}
		now = now.Add(time.Millisecond)
	}
	// Output:
	// one
	// two
	// three
}
