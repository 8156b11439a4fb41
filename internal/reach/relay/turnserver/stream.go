package turnserver

import (
	"bufio"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"

	"isc/internal/chans"
)

const (
	// unusedTime is how long a stream may stay without an allocation.
	unusedTime = 30 * time.Second
	// stallTime is how long a client may take to accept what is queued.
	stallTime = 30 * time.Second

	// A stream queues up to queueSize bytes, and then drops. Small messages, which voice and replies are, have some more
	// room, so that video and files are the first to go.
	queueSize    = 32 << 10
	smallSize    = 400
	smallReserve = 8 << 10

	stunHeaderSize = 20
)

// A stream is a client's TCP or TLS connection. Its own goroutine writes to it, so that a slow client holds up nobody.
type stream struct {
	conn  net.Conn
	ready chans.Signal // It holds a token when queue may have something.

	mu    sync.Mutex
	queue []byte
}

// ServeStream serves one client until it leaves or times out, and then closes conn.
func (s *Server) ServeStream(conn net.Conn) {
	addr, _ := netip.ParseAddrPort(conn.RemoteAddr().String()) // It is only reported back to the client.
	c := client{addr: unmap(addr), stream: &stream{conn: conn, ready: chans.NewSignal()}}
	done := make(chan struct{})
	var writing sync.WaitGroup
	writing.Go(func() { c.stream.writeUntil(done) })

	c.stream.closeIfUnused()
	in := bufio.NewReader(conn)
	buf := make([]byte, headroom+maxDatagram)
	for {
		n, err := readMessage(in, buf[headroom:])
		if err != nil {
			break
		}
		s.fromClient(c, buf[:headroom+n])
	}

	s.mu.Lock()
	if a := s.byClient[c]; a != nil {
		s.release(a)
	}
	s.mu.Unlock()
	close(done)
	conn.Close()
	writing.Wait()
}

// readMessage reads one message, framed as in RFC 8656, section 12.5. It skips one that is too large, and returns 0.
func readMessage(in *bufio.Reader, buf []byte) (int, error) {
	header, err := in.Peek(channelHeaderSize)
	if err != nil {
		return 0, err
	}
	size := frameSize(header)
	if size > len(buf) {
		_, err = in.Discard(size)
		return 0, err
	}
	return io.ReadFull(in, buf[:size])
}

// frameSize returns how many bytes of a stream the message that starts with header takes.
func frameSize(header []byte) int {
	_, size := channelHeader(header) // STUN has its length in the same place.
	if isChannelData(header) {
		return channelHeaderSize + size + padding(size)
	}
	return stunHeaderSize + size
}

// padding returns how many bytes bring size to a multiple of four.
func padding(size int) int { return -size & 3 }

// These two fail only if the connection is closed already.
func (s *stream) keepOpen()      { _ = s.conn.SetReadDeadline(time.Time{}) }
func (s *stream) closeIfUnused() { _ = s.conn.SetReadDeadline(time.Now().Add(unusedTime)) }

func (s *stream) send(message []byte) {
	limit := queueSize
	if len(message) <= smallSize {
		limit += smallReserve
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queue)+len(message) > limit {
		return
	}
	s.queue = append(s.queue, message...)
	s.queue = append(s.queue, make([]byte, padding(len(message)))...)
	s.ready.Raise()
}

func (s *stream) writeUntil(done <-chan struct{}) {
	var batch []byte
	for {
		select {
		case <-done:
			return
		case <-s.ready:
		}
		s.mu.Lock()
		batch, s.queue = s.queue, batch[:0]
		s.mu.Unlock()
		if s.write(batch) != nil {
			s.conn.Close() // That ends the reader too.
			return
		}
	}
}

// write gives each message a TLS record of its own, since coturn's client reads only one from each.
func (s *stream) write(batch []byte) error {
	err := s.conn.SetWriteDeadline(time.Now().Add(stallTime))
	for len(batch) > 0 && err == nil {
		size := frameSize(batch)
		_, err = s.conn.Write(batch[:size])
		batch = batch[size:]
	}
	return err
}
