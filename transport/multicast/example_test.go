package multicast_test

import (
	"fmt"
	"time"

	"isc/transport/multicast"
)

// Packet 20 is lost, and is repaired before its play time.
func Example() {
	now := time.Now()
	sender := multicast.NewSender(now, multicast.SenderConfig{History: time.Second})
	receiver := multicast.NewReceiver(multicast.ReceiverConfig{Buffer: 50 * time.Millisecond})
	var played []byte
	for tick := range 400 {
		if tick%10 == 0 && tick < 250 {
			sender.Send(now, []byte{byte(tick / 10)})
		}
		for group, message, ok := sender.Next(now); ok; group, message, ok = sender.Next(now) {
			if lost := group == multicast.Stream && tick == 200; !lost {
				receiver.Receive(now, message)
			}
		}
		if message, ok := receiver.Next(now); ok {
			sender.Receive(now, message)
		}
		if packet, ok := receiver.Play(now); ok {
			played = append(played, packet...)
		}
		now = now.Add(time.Millisecond)
	}
	fmt.Printf("%d with %d repaired\n", played[18:], receiver.Stats().Repaired)
	// Output: [18 19 20 21 22 23 24] with 1 repaired
}
