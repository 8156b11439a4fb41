package serve

import (
	"encoding/binary"
	"net"
	"net/netip"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/headers"
	"github.com/bluenviron/gortsplib/v5/pkg/ntp"
	"github.com/pion/rtcp"

	"isc/internal/stream/gop"
)

const reportInterval = 5 * time.Second

// A udpSocket is the socket that all UDP viewers are served from. Writing to it
// directly saves the library's allocation, timer and hand-over for every packet.
type udpSocket struct {
	writers []*udpWriter
	next    atomic.Uint32
}

// A udpWriter is one descriptor of that socket. Go lets one goroutine at a time write
// to a descriptor, so it takes one for each core to use them all.
type udpWriter struct {
	conn *net.UDPConn
	mu   sync.Mutex
	buf  []byte
}

func (o *udpSocket) open(conn *net.UDPConn) {
	o.writers = []*udpWriter{{conn: conn}}
	file, err := conn.File()
	if err != nil { // One writer will do where a socket cannot be duplicated.
		return
	}
	defer file.Close()
	for range runtime.GOMAXPROCS(0) - 1 {
		if duplicate, err := net.FilePacketConn(file); err == nil {
			o.writers = append(o.writers, &udpWriter{conn: duplicate.(*net.UDPConn)})
		}
	}
}

// close leaves the first descriptor to the library, which owns it.
func (o *udpSocket) close() {
	for _, l := range o.writers[1:] {
		l.conn.Close()
	}
}

// A udpPath is one viewer's share of the socket.
type udpPath struct {
	*udpWriter
	to       netip.AddrPort
	report   rtcp.SenderReport
	reported time.Time
}

// path returns nil if a SETUP request does not plainly name one UDP port, which leaves the choice to the library.
func (o *udpSocket) path(req *base.Request, viewer net.Addr, ssrc uint32) *udpPath {
	var offers headers.Transports
	tcp, ok := viewer.(*net.TCPAddr)
	if !ok || offers.Unmarshal(req.Header["Transport"]) != nil || len(offers) != 1 || offers[0].ClientPorts == nil {
		return nil
	}
	to := netip.AddrPortFrom(tcp.AddrPort().Addr().Unmap(), uint16(offers[0].ClientPorts[0]))
	return &udpPath{udpWriter: o.writers[int(o.next.Add(1))%len(o.writers)], to: to, report: rtcp.SenderReport{SSRC: ssrc}}
}

// write sends packets under the viewer's own header, numbered on from seq.
func (p *udpPath) write(packets [][]byte, seq *uint16, stamp uint32) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, raw := range packets {
		*seq++
		p.buf = append(p.buf[:0], raw...)
		binary.BigEndian.PutUint16(p.buf[2:], *seq)
		binary.BigEndian.PutUint32(p.buf[4:], stamp)
		binary.BigEndian.PutUint32(p.buf[8:], p.report.SSRC)
		_, _ = p.conn.WriteToUDPAddrPort(p.buf, p.to) // A failure is a lost packet.
		p.report.PacketCount++
		p.report.OctetCount += uint32(len(raw) - headerSize)
	}
}

func (v *viewer) sendUDP(u *gop.Unit, stamp uint32) {
	rest := u.Packets
	for ; len(rest) > burst; rest = rest[burst:] {
		v.udp.write(rest[:burst], &v.packet.SequenceNumber, stamp)
		time.Sleep(burstGap)
	}
	v.udp.write(rest, &v.packet.SequenceNumber, stamp)

	// The first report waits, so that it describes live time and not the catching up.
	if now := time.Now(); v.udp.reported.IsZero() {
		v.udp.reported = now
	} else if u.Key && now.Sub(v.udp.reported) >= reportInterval {
		v.udp.reported, v.udp.report.NTPTime, v.udp.report.RTPTime = now, ntp.Encode(now), stamp
		_ = v.session.WritePacketRTCP(v.stream.Desc.Medias[0], &v.udp.report) // If this report fails, another follows.
	}
}
