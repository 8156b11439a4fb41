package rtc

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/pion/webrtc/v4"

	"isc/internal/chans"
)

const (
	controlChannel = "control"
	// cameraChannel tells the page what video to send.
	cameraChannel = "camera"
)

// channelNames gives each channel its SCTP stream by position, as connection.js does.
var channelNames = [...]string{controlChannel, "files", "board", "image", cameraChannel, "share"}

// A message travels in chunks, each of which starts with a byte of these flags.
const (
	firstChunk = 1 << iota
	lastChunk
)

// Sizes, in bytes.
const (
	maxChunk               = 16 << 10 // Every browser takes this much at once.
	maxToPage, maxFromPage = 32 << 20, 1 << 20
)

// A dataChannel is a [channel.Channel] on a WebRTC data channel.
type dataChannel struct {
	raw    *webrtc.DataChannel
	done   <-chan struct{}
	opened chan struct{}
	window *window
	// turn holds a token while nobody is sending, and room gets one when the buffer drains.
	turn, room chans.Signal
	inbox      chan []byte
	// Only Pion's reader touches joiner.
	joiner joiner
}

func (p *Peer) openChannels() error {
	p.conn.OnDataChannel(func(*webrtc.DataChannel) { p.end() }) // The page opens no others.
	for id, name := range channelNames {
		raw, err := p.conn.CreateDataChannel(name, &webrtc.DataChannelInit{Negotiated: new(true), ID: new(uint16(id))})
		if err != nil {
			return err
		}
		c := &dataChannel{
			raw: raw, done: p.done, window: &p.window, opened: make(chan struct{}),
			turn: chans.NewSignal(), room: chans.NewSignal(), inbox: make(chan []byte, 1),
		}
		c.turn.Raise()
		raw.OnBufferedAmountLow(c.room.Raise)
		raw.OnOpen(sync.OnceFunc(func() { close(c.opened) }))
		raw.OnClose(p.end)
		raw.OnMessage(func(chunk webrtc.DataChannelMessage) {
			if !c.take(chunk.Data) {
				p.end()
			}
		})
		p.channels[name] = c
	}
	return nil
}

// take reports false for a chunk that breaks the rules. It waits for the reader, and so slows the page down.
func (c *dataChannel) take(chunk []byte) bool {
	message, ok := c.joiner.add(chunk)
	if message != nil {
		select {
		case c.inbox <- message:
		case <-c.done:
		}
	}
	return ok
}

func (c *dataChannel) wait(ctx context.Context, signal <-chan struct{}) error {
	if chans.IsClosed(c.done) {
		return ErrClosed
	}
	select {
	case <-signal:
		return nil
	case <-c.done:
		return ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Send may give up part way, since the next message's first chunk discards what came before.
func (c *dataChannel) Send(ctx context.Context, message []byte) error {
	if len(message) > maxToPage {
		return fmt.Errorf("a message of %d bytes is too long for a browser", len(message))
	}
	if err := c.wait(ctx, c.opened); err != nil {
		return err
	}
	if err := c.wait(ctx, c.turn); err != nil {
		return err
	}
	defer c.turn.Raise()
	for flags := byte(firstChunk); flags&lastChunk == 0; flags &^= firstChunk {
		if err := c.drainTo(ctx, c.window.size()); err != nil {
			return err
		}
		size := min(len(message), maxChunk-1)
		if size == len(message) {
			flags |= lastChunk
		}
		if err := c.raw.Send(append([]byte{flags}, message[:size]...)); err != nil {
			return fmt.Errorf("%w: %w", ErrClosed, err)
		}
		message = message[size:]
	}
	return nil
}

// Receive returns a message that arrived before the end, such as the page's goodbye, even after it.
func (c *dataChannel) Receive(ctx context.Context) ([]byte, error) {
	select {
	case message := <-c.inbox:
		return message, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-c.done:
	}
	select {
	case message := <-c.inbox:
		return message, nil
	default:
		return nil, ErrClosed
	}
}

// flush waits until the page has acknowledged all that was sent, or for the timeout.
func (c *dataChannel) flush(timeout time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	if c.wait(ctx, c.turn) == nil {
		_ = c.drainTo(ctx, 0) // A page that is too slow goes without.
		c.turn.Raise()
	}
}

// drainTo waits until at most so many bytes are unacknowledged. The caller holds the turn.
func (c *dataChannel) drainTo(ctx context.Context, bytes uint64) error {
	c.raw.SetBufferedAmountLowThreshold(bytes)
	for c.raw.BufferedAmount() > bytes {
		c.window.filled.Store(true)
		if err := c.wait(ctx, c.room); err != nil {
			return err
		}
	}
	return nil
}

// A joiner puts chunks together. Its message is nil between one message and the next.
type joiner struct{ message []byte }

// add returns the message that a chunk completes, if any, and false if the chunk is out of place or too much.
func (j *joiner) add(chunk []byte) ([]byte, bool) {
	if len(chunk) == 0 {
		return nil, false
	}
	flags, data := chunk[0], chunk[1:]
	if flags&firstChunk != 0 {
		j.message = []byte{}
	}
	if j.message == nil || len(j.message)+len(data) > maxFromPage {
		j.message = nil
		return nil, false
	}
	j.message = append(j.message, data...)
	if flags&lastChunk == 0 {
		return nil, true
	}
	message := j.message
	j.message = nil
	return message, true
}
