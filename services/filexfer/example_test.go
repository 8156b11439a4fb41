package filexfer_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"isc/services/filexfer"
	"isc/transport"
	"isc/transport/ripx"
)

// wire is a link that hands everything straight to the other service.
type wire struct {
	self transport.Participant
	peer *filexfer.Service
}

func (w *wire) MaxPacket(transport.Participant) int { return transport.MaxPacket }

func (w *wire) SendMessage(_ context.Context, _ transport.Participant, message []byte) error {
	w.peer.ReceiveMessage(w.self, message)
	return nil
}

func (w *wire) SendBatch(_ transport.Participant, batch ripx.Batch) error {
	w.peer.ReceiveBatch(w.self, [][]byte{bytes.Join(batch.Packets, nil)}, func() {})
	batch.Done(ripx.Whole)
	return nil
}

func Example() {
	dir, _ := os.MkdirTemp("", "filexfer")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "notes.txt")
	_ = os.WriteFile(path, []byte("hello"), 0o666)

	ended := make(chan filexfer.Transfer, 1)
	up, down := &wire{self: 1}, &wire{self: transport.Host}
	guest := filexfer.New(up, filexfer.Config{})
	defer guest.Close()
	host := filexfer.New(down, filexfer.Config{Downloads: dir, AutoAccept: true, Changed: func(t filexfer.Transfer) {
		if t.State == filexfer.Done || t.State == filexfer.Failed {
			ended <- t
		}
	}})
	defer host.Close()
	up.peer, down.peer = host, guest

	if _, err := guest.Send(transport.Host, path); err != nil {
		fmt.Println(err)
		return
	}
	t := <-ended
	fmt.Println(t.State, t.Bytes, filepath.Base(t.Path))
	// Output: done 5 notes (1).txt
}
