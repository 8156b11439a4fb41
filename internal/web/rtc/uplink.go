package rtc

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/webrtc/v4"
	"golang.org/x/time/rate"

	"isc/internal/chans"
	"isc/internal/media/codec"
	"isc/internal/web/channel"
	"isc/transport"
)

const (
	// These are the most that a browser is asked for, as for a terminal's camera.
	maxWidth, maxHeight = 1280, 720
	maxCameraRate       = 2_500_000 // bit/s
	// What a browser sends beyond these is dropped. They are in bytes, and each packet costs packetCost more.
	uplinkRate, uplinkBurst, packetCost = 1_500_000, 3 << 20, 500

	// repairInterval is how often gaps are looked at while no packet arrives.
	repairInterval = 25 * time.Millisecond
	// keySpacing and a round trip must pass between requests for a key frame.
	keySpacing = 300 * time.Millisecond
	// maxNACKPairs keeps a request for packets within a datagram. It covers the whole window.
	maxNACKPairs = assemblyWindow / 16

	rtpHeaderSize = 12 // bytes
)

// An instruction tells the page what video to send. An empty size stops it.
type instruction struct {
	Codec  string `json:"codec"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Rate   int    `json:"rate"` // bit/s
}

// An uplink turns the browser's video into the batches that a terminal would send.
type uplink struct {
	peer *Peer
	// ssrc is new with each connection, which tells viewers to start afresh.
	ssrc      uint32
	changed   chans.Signal
	usable    atomic.Pointer[[]codec.Codec]
	keyWanted atomic.Bool

	// Only the camera's reader touches limiter.
	limiter *rate.Limiter

	// mu is held while pictures are delivered, to keep them in order. Nothing that the handler may call takes it.
	mu         sync.Mutex
	source     uint32 // This is the browser's own SSRC.
	assembler  assembler
	sequence   uint16
	keyAskedAt time.Time
}

func newUplink(p *Peer) *uplink {
	u := &uplink{peer: p, ssrc: rand.Uint32(), changed: chans.NewSignal(), limiter: rate.NewLimiter(uplinkRate, uplinkBurst)}
	u.usable.Store(new([]codec.Codec))
	return u
}

func (u *uplink) follow(r Roster) {
	u.usable.Store(new(u.peer.codecs.usable(r.Common)))
	u.changed.Raise()
}

// instruct tells the page of each change in what it should send.
func (u *uplink) instruct() {
	var told instruction
	for {
		select {
		case <-u.peer.done:
			return
		case <-u.changed:
		}
		r, usable := u.peer.roster.Load(), *u.usable.Load()
		if len(usable) == 0 {
			continue
		}
		next := instruction{usable[0].Name(), min(r.Size.X, maxWidth), min(r.Size.Y, maxHeight), maxCameraRate}
		if r.Rate > 0 {
			next.Rate = min(r.Rate, maxCameraRate)
		}
		if next != told && channel.SendJSON(context.Background(), u.peer.channels[cameraChannel], next) != nil {
			return
		}
		told = next
	}
}

// requestKey takes a viewer's request, which goes to the browser when it is due.
func (u *uplink) requestKey() { u.keyWanted.Store(true) }

// receive starts to read the camera.
func (u *uplink) receive(camera *webrtc.TrackRemote, receiver *webrtc.RTPReceiver) {
	u.source = uint32(camera.SSRC())
	u.peer.readPackets(camera, func(packet []byte) { u.take(time.Now(), packet) })
	u.peer.readRTCP(receiver, u.passReport)
	u.peer.start(func() {
		tick := time.NewTicker(repairInterval)
		defer tick.Stop()
		for {
			select {
			case <-u.peer.done:
				return
			case <-tick.C:
			}
			u.mu.Lock()
			u.advance(time.Now())
			u.mu.Unlock()
		}
	})
}

func (u *uplink) take(now time.Time, raw []byte) {
	u.peer.traffic.received[transport.Video].add(len(raw))
	var packet rtp.Packet
	if !u.limiter.AllowN(now, len(raw)+packetCost) || packet.Unmarshal(raw) != nil {
		return
	}
	c, known := u.peer.codecs.codecOf(packet.PayloadType)
	if !known {
		return
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.assembler.push(now, fragment{packet.SequenceNumber, packet.Timestamp, packet.Marker, c, packet.Payload})
	u.advance(now)
}

// advance delivers the pictures that are ready, and asks for what is missing.
func (u *uplink) advance(now time.Time) {
	rtt := u.peer.traffic.roundTrip()
	for {
		f, ok := u.assembler.pop(now, repairTime(rtt))
		if !ok {
			break
		}
		u.deliver(f)
	}
	if missing := u.assembler.missing(now, rtt+repairInterval); len(missing) > 0 {
		pairs := rtcp.NackPairsFromSequenceNumbers(missing)
		u.peer.writeRTCP(&rtcp.TransportLayerNack{SenderSSRC: u.ssrc, MediaSSRC: u.source, Nacks: pairs[:min(len(pairs), maxNACKPairs)]})
	}
	if (u.keyWanted.Load() || u.assembler.needsKey()) && now.Sub(u.keyAskedAt) >= keySpacing+rtt {
		u.keyAskedAt = now
		u.keyWanted.Store(false)
		u.peer.writeRTCP(&rtcp.PictureLossIndication{SenderSSRC: u.ssrc, MediaSSRC: u.source})
	}
}

// deliver cuts a picture up afresh. A browser's packets are too long for a link, and have
// header extensions and STAP-A, which the first release cannot read.
func (u *uplink) deliver(f frame) {
	packets := f.codec.Split(f.stream, transport.MaxPacket-rtpHeaderSize)
	first := u.sequence
	// A picture that is held back uses up its numbers too, so that viewers see the gap.
	u.sequence += uint16(len(packets))
	if len(packets) == 0 || !slices.Contains(*u.usable.Load(), f.codec) {
		return
	}
	if f.codec.IsKey(f.stream) {
		u.keyWanted.Store(false)
	}
	for i, payload := range packets {
		header := rtp.Header{
			Version: 2, PayloadType: f.codec.PayloadType(), SSRC: u.ssrc,
			SequenceNumber: first + uint16(i), Timestamp: f.timestamp, Marker: i == len(packets)-1,
		}
		packets[i], _ = rtp.Packet{Header: header, Payload: payload}.Marshal() // So plain a packet cannot fail.
	}
	u.peer.deliverPicture(packets)
}

// passReport passes on the browser's sender reports, by which viewers match its pictures to its voice.
func (u *uplink) passReport(packet rtcp.Packet) {
	report, ok := packet.(*rtcp.SenderReport)
	if !ok || report.SSRC != u.source {
		return
	}
	plain := rtcp.SenderReport{
		SSRC: u.ssrc, NTPTime: report.NTPTime, RTPTime: report.RTPTime, PacketCount: report.PacketCount, OctetCount: report.OctetCount,
	}
	if data, err := plain.Marshal(); err == nil {
		u.peer.deliver(transport.Video, transport.Everyone, data)
	}
}
