package nat

import (
	"context"
	"encoding/binary"
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/pion/stun/v4"
)

const (
	// A permission lasts 5 minutes and a channel 10 (RFC 8656, sections 9 and 12).
	renewAfter      = 2 * time.Minute
	channelLifetime = 9 * time.Minute

	firstChannel  = 0x4000
	channelHeader = 4 // bytes
	// maxPeers bounds both the channels and the permissions of one allocation.
	maxPeers = 1024
)

// turnPeers holds an allocation's permissions and channels. Each is asked for
// in the background, so that no sender waits for the server.
type turnPeers struct {
	life   context.Context
	cancel context.CancelFunc
	client *turnClient
	asking sync.WaitGroup

	mu          sync.Mutex
	permissions map[netip.Addr]*lease
	channels    map[netip.AddrPort]*channel
	numbered    []netip.AddrPort // The peer of each channel, from firstChannel on.
	scratch     []byte
}

// A lease is something that the server grants for a while.
type lease struct {
	asked   time.Time // It is zero if the last request went unanswered.
	granted time.Time
}

func (l *lease) due() bool { return time.Since(l.asked) >= renewAfter }

type channel struct {
	lease
	number uint16
}

func newTURNPeers(life context.Context, client *turnClient) *turnPeers {
	life, cancel := context.WithCancel(life)
	return &turnPeers{life: life, cancel: cancel, client: client, permissions: map[netip.Addr]*lease{}, channels: map[netip.AddrPort]*channel{}}
}

// send uses a Send indication until the peer's channel is bound. The first one
// follows the request for a permission closely, so it costs no round trip.
func (p *turnPeers) send(datagram []byte, to netip.AddrPort) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ensurePermission(to.Addr())
	c := p.ensureChannel(to)
	if c != nil && time.Since(c.granted) < channelLifetime {
		p.scratch = binary.BigEndian.AppendUint16(p.scratch[:0], c.number)
		p.scratch = binary.BigEndian.AppendUint16(p.scratch, uint16(len(datagram)))
		p.scratch = append(p.scratch, datagram...)
		p.client.wire.write(p.scratch, classifyTraffic(datagram))
		return
	}
	indication, err := stun.Build(stun.TransactionID, stun.NewType(stun.MethodSend, stun.ClassIndication),
		xorAddress{stun.AttrXORPeerAddress, to}, stun.RawAttribute{Type: stun.AttrData, Value: datagram})
	if err == nil {
		p.client.wire.write(indication.Raw, classifyTraffic(datagram))
	}
}

func (p *turnPeers) permit(ip netip.Addr) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ensurePermission(ip)
}

// renewPermissions asks for each on its own, because one forbidden address would fail a joint request.
func (p *turnPeers) renewPermissions() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for ip := range p.permissions {
		p.ensurePermission(ip)
	}
}

func (p *turnPeers) ensurePermission(ip netip.Addr) {
	l := p.permissions[ip]
	if l == nil {
		if len(p.permissions) == maxPeers {
			return
		}
		l = &lease{}
		p.permissions[ip] = l
	}
	if l.due() {
		// The port does not count, but some servers refuse 0.
		p.ask(l, stun.MethodCreatePermission, xorAddress{stun.AttrXORPeerAddress, netip.AddrPortFrom(ip, defaultPort)})
	}
}

// ensureChannel returns nil if no more channels can be had.
func (p *turnPeers) ensureChannel(peer netip.AddrPort) *channel {
	c := p.channels[peer]
	if c == nil {
		if len(p.numbered) == maxPeers {
			return nil
		}
		c = &channel{number: uint16(firstChannel + len(p.numbered))}
		p.channels[peer], p.numbered = c, append(p.numbered, peer)
	}
	if c.due() {
		number := stun.RawAttribute{Type: stun.AttrChannelNumber, Value: []byte{byte(c.number >> 8), byte(c.number), 0, 0}}
		p.ask(&c.lease, stun.MethodChannelBind, number, xorAddress{stun.AttrXORPeerAddress, peer})
	}
	return c
}

// ask requests a lease. The caller holds mu. A refusal stands until the lease is next due.
func (p *turnPeers) ask(l *lease, method stun.Method, attributes ...stun.Setter) {
	if p.life.Err() != nil {
		return
	}
	l.asked = time.Now()
	t := p.client.begin(method, attributes...)
	p.asking.Go(func() {
		_, err := p.client.finish(p.life, t)
		p.mu.Lock()
		defer p.mu.Unlock()
		switch {
		case err == nil:
			l.granted = l.asked
		case errors.Is(err, context.DeadlineExceeded):
			l.asked = time.Time{}
		}
	})
}

// fromChannel reads a ChannelData message (RFC 8656, section 12.4) on one of our channels.
func (p *turnPeers) fromChannel(raw []byte) (datagram []byte, from netip.AddrPort, ok bool) {
	if len(raw) < channelHeader {
		return nil, from, false
	}
	index, end := int(binary.BigEndian.Uint16(raw))-firstChannel, channelHeader+int(binary.BigEndian.Uint16(raw[2:]))
	p.mu.Lock()
	defer p.mu.Unlock()
	if index < 0 || index >= len(p.numbered) || end > len(raw) {
		return nil, from, false
	}
	return raw[channelHeader:end], p.numbered[index], true
}

func (p *turnPeers) close() {
	p.mu.Lock()
	p.cancel()
	p.mu.Unlock()
	p.asking.Wait()
}
