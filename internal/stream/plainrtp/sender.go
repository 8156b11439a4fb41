package plainrtp

import (
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	// backlog is how many datagrams may wait for the network. Newer ones are dropped.
	backlog = 1024
	// linger bounds the wait, on closing, for those still queued.
	linger = time.Second
)

type datagram struct {
	data []byte
	to   netip.AddrPort
}

// A Sender sends one Session. Its methods copy what they are given, do not
// block, and suit any goroutine.
type Sender struct {
	conn  *net.UDPConn
	queue chan datagram
	spare chan []byte
	sent  chan struct{} // It is closed once the queue has been emptied for good.

	mu           sync.Mutex
	video, voice *stream
	closed       bool
}

// NewSender sends through conn, which it closes in the end.
func NewSender(session Session, conn *net.UDPConn) *Sender {
	s := &Sender{conn: conn, queue: make(chan datagram, backlog), spare: make(chan []byte, backlog), sent: make(chan struct{})}
	s.video, s.voice = newStream(session, videoMedium, s.enqueue), newStream(session, voiceMedium, s.enqueue)
	go s.write()
	return s
}

// Voice takes an RTP packet of Opus, or that stream's RTCP sender report.
func (s *Sender) Voice(packet []byte) { s.add(s.voice, packet) }

// Picture takes one picture's RTP packets, or that stream's RTCP sender report.
func (s *Sender) Picture(packets [][]byte) { s.add(s.video, packets...) }

func (s *Sender) add(to *stream, packets ...[]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	for _, p := range packets {
		to.add(p)
	}
}

func (s *Sender) enqueue(packet []byte, to netip.AddrPort) {
	var buffer []byte
	select {
	case buffer = <-s.spare:
	default:
	}
	select {
	case s.queue <- datagram{append(buffer[:0], packet...), to}:
	default:
	}
}

func (s *Sender) write() {
	defer close(s.sent)
	failing := false
	for d := range s.queue {
		_, err := s.conn.WriteToUDPAddrPort(d.data, d.to)
		if err != nil && !failing {
			slog.Warn("the open stream is not getting out", "error", err)
		}
		failing = err != nil
		select {
		case s.spare <- d.data:
		default:
		}
	}
}

// Close tells players that the stream has ended.
func (s *Sender) Close() {
	s.mu.Lock()
	if !s.closed {
		s.closed = true
		s.video.leave()
		s.voice.leave()
		close(s.queue)
	}
	s.mu.Unlock()
	_ = s.conn.SetWriteDeadline(time.Now().Add(linger))
	<-s.sent
	s.conn.Close()
}
