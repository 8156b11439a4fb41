package textphone_test

import (
	"fmt"
	"strings"

	"isc/services/textphone"
	"isc/transport"
)

// wire leads straight to the other end.
type wire struct{ to *textphone.Service }

func (w wire) SendMessage(_ transport.Participant, message []byte) error {
	w.to.Receive(transport.Host, message)
	return nil
}

func Example() {
	guest := textphone.New(nil, textphone.Config{
		Text: func(from transport.Participant, text string) { fmt.Println(from, text) },
	})
	host := textphone.New(wire{guest}, textphone.Config{})
	for _, text := range []string{"こんにちは", "\x1b[2J", strings.Repeat("x", textphone.MaxText+1)} {
		if err := host.Say(text); err != nil {
			fmt.Println(err)
		}
	}
	// Output:
	// 0 こんにちは
	// 0 ␛[2J
	// the message is over 64 KiB; shorten it, or send it in parts
}
