package call_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"os"
	"path/filepath"

	"isc/call"
	"isc/services/filexfer"
)

// bot joins a call, answers every message, and saves every file in a folder.
func bot(ctx context.Context, invite, folder string) error {
	c, err := call.Join(ctx, invite, call.Options{Name: "Bot", Downloads: folder})
	if err != nil {
		return err
	}
	for event := range c.Events(ctx) {
		switch e := event.(type) {
		case call.Text:
			if !e.Own {
				err = c.Chat().Send(e.From + " said: " + e.Text)
			}
		case call.File:
			if e.Asks() {
				err = c.Files().Accept(e.ID)
			} else if e.State == filexfer.Done {
				err = c.Chat().Send("I saved " + e.Name)
			}
		}
		if err != nil {
			log.Print(err)
		}
	}
	return c.Close().Err
}

// A host talks to the bot above, and sends it a file.
func Example_bot() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "bot")
	check(err)
	defer os.RemoveAll(folder)
	notes := filepath.Join(folder, "notes.txt")
	check(os.WriteFile(notes, []byte("milk"), 0o600))

	host, err := call.Host(call.Options{Name: "Ada", Network: call.Network{Listen: netip.MustParseAddrPort("127.0.0.1:0")}})
	check(err)
	finished := make(chan error)
	go func() { finished <- bot(ctx, host.Status().Invite, filepath.Join(folder, "saved")) }()

	check(host.Chat().Send("hello"))
	for event := range host.Events(ctx) {
		if e, ok := event.(call.Text); ok && !e.Own {
			fmt.Printf("%s: %s\n", e.From, e.Text)
			if e.Text == "I saved notes.txt" {
				host.HangUp()
			} else {
				check(host.Files().Send(notes))
			}
		}
	}
	check(<-finished)
	// Output:
	// Bot: Ada said: hello
	// Bot: I saved notes.txt
}

func ExampleHost() {
	c, err := call.Host(call.Options{Name: "Ada", Network: call.Network{Listen: netip.MustParseAddrPort("127.0.0.1:0")}})
	check(err)
	status := c.Status() // Send status.Invite to the guests.
	fmt.Println(status.Self.Name, "has", status.Self.Services)
	fmt.Println(c.Close().Reason)
	// Output:
	// Ada has [voice video text files whiteboard image]
	// you hung up
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
