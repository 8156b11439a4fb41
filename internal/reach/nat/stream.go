package nat

// TCP would hide congestion in a long queue, where voice waits behind video and
// files. So the kernel is given little at a time, and the rest waits here, where
// it can be dropped. The link sees that as loss and slows down. Nothing is
// reordered, since the link would take that for loss too.

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"isc/internal/chans"
)

const (
	// maxUnsent is how many bytes the kernel may hold unsent, and about the most that is written at once.
	maxUnsent = 4096
	// voiceSize is the largest datagram that counts as voice, in bytes.
	voiceSize = 512
	// maxQueued bounds the queue, in bytes. Bulk may fill only half of it.
	maxQueued = 512 << 10
	// lingerTime is how long close waits for the last messages to be written.
	lingerTime = 100 * time.Millisecond
)

// A trafficClass says how long a message is worth queueing.
type trafficClass time.Duration

const (
	bulkTraffic    = trafficClass(40 * time.Millisecond)
	voiceTraffic   = trafficClass(400 * time.Millisecond)
	controlTraffic = trafficClass(requestTimeout)
)

// classifyTraffic goes by size, since datagrams are encrypted. Acknowledgements and ICE's checks count as voice.
func classifyTraffic(datagram []byte) trafficClass {
	if len(datagram) <= voiceSize {
		return voiceTraffic
	}
	return bulkTraffic
}

// A streamWire is TURN over TCP or TLS (RFC 8656, section 12.5).
type streamWire struct {
	conn      net.Conn
	reader    *bufio.Reader
	buffer    [maxTURNMessage]byte
	awaitRoom func() error
	wake      chans.Signal
	closing   chan struct{}
	closeOnce sync.Once
	writing   sync.WaitGroup

	mu     sync.Mutex
	queue  []queuedMessage
	queued int // bytes
}

type queuedMessage struct {
	padded []byte
	expiry time.Time
}

// newStreamWire takes a function that waits until the kernel has sent nearly all that it was given.
func newStreamWire(conn net.Conn, awaitRoom func() error) *streamWire {
	w := &streamWire{conn: conn, reader: bufio.NewReaderSize(conn, 32<<10), awaitRoom: awaitRoom, wake: chans.NewSignal(), closing: make(chan struct{})}
	w.writing.Go(w.drain)
	return w
}

func padded(size int) int { return (size + 3) &^ 3 }

func (w *streamWire) read() ([]byte, error) {
	const stunHeader = 20
	for {
		header, err := w.reader.Peek(channelHeader)
		if err != nil {
			return nil, err
		}
		size := int(binary.BigEndian.Uint16(header[2:]))
		switch header[0] >> 6 {
		case 0:
			size += stunHeader
		case 1:
			size += channelHeader
		default:
			return nil, errors.New("the server does not speak TURN")
		}
		if padded(size) <= len(w.buffer) {
			_, err = io.ReadFull(w.reader, w.buffer[:padded(size)])
			return w.buffer[:size], err
		}
		if _, err := w.reader.Discard(padded(size)); err != nil {
			return nil, err
		}
	}
}

func (w *streamWire) write(message []byte, class trafficClass) {
	limit := maxQueued
	if class == bulkTraffic {
		limit /= 2
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.queued+len(message) > limit {
		w.dropExpired()
	}
	if w.queued+len(message) > limit {
		return
	}
	m := queuedMessage{make([]byte, padded(len(message))), time.Now().Add(time.Duration(class))}
	copy(m.padded, message)
	w.queue, w.queued = append(w.queue, m), w.queued+len(m.padded)
	w.wake.Raise()
}

func (w *streamWire) dropExpired() {
	now := time.Now()
	w.queue = slices.DeleteFunc(w.queue, func(m queuedMessage) bool {
		expired := now.After(m.expiry)
		if expired {
			w.queued -= len(m.padded)
		}
		return expired
	})
}

// take appends the oldest messages that are still worth sending.
func (w *streamWire) take(batch []byte) []byte {
	w.mu.Lock()
	defer w.mu.Unlock()
	for now := time.Now(); len(w.queue) > 0 && len(batch) < maxUnsent; {
		m := w.queue[0]
		w.queue[0], w.queue, w.queued = queuedMessage{}, w.queue[1:], w.queued-len(m.padded)
		if !now.After(m.expiry) {
			batch = append(batch, m.padded...)
		}
	}
	return batch
}

func (w *streamWire) drain() {
	defer w.conn.Close()
	var batch []byte
	for closing := false; w.awaitRoom() == nil; {
		batch = w.take(batch[:0])
		if len(batch) > 0 {
			if _, err := w.conn.Write(batch); err != nil {
				return
			}
			continue
		}
		if closing {
			return
		}
		select {
		case <-w.wake:
		case <-w.closing:
			closing = true
		}
	}
}

func (w *streamWire) reliable() bool { return true }

func (w *streamWire) close() {
	w.closeOnce.Do(func() { close(w.closing) })
	// TLS may block for seconds on its farewell, so it is the socket beneath that is cut off.
	socket := w.conn
	if wrapper, ok := socket.(interface{ NetConn() net.Conn }); ok {
		socket = wrapper.NetConn()
	}
	force := time.AfterFunc(lingerTime, func() { socket.Close() })
	defer force.Stop()
	w.writing.Wait()
}
