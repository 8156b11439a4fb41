package cast

import (
	"crypto/ed25519"
	"net"
	"net/netip"
	"time"

	"isc/transport"
	"isc/transport/multicast"
)

// A Caster sends a stream. It is safe for concurrent use.
type Caster struct {
	station
	sender  *multicast.Sender
	repairs *membership
}

// NewCaster starts a stream to a group, which can be repaired for as long as history.
func NewCaster(iface *net.Interface, group netip.AddrPort, history time.Duration) (*Caster, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	sealer, err := newSealer(secretOf(public), private)
	if err != nil {
		return nil, err
	}
	c := &Caster{sender: multicast.NewSender(time.Now(), multicast.SenderConfig{History: history})}
	if err := c.open(iface, group, sealer); err != nil {
		return nil, err
	}
	c.repairs, err = join(iface, c.groups[multicast.Repair], sealer, func(message []byte) {
		c.with(func(now time.Time) { c.sender.Receive(now, message) })
	})
	if err != nil {
		c.out.Close()
		return nil, err
	}
	go c.run(c.turn)
	return c, nil
}

func (c *Caster) turn() time.Time {
	for {
		c.mu.Lock()
		group, message, ok := c.sender.Next(time.Now())
		deadline := c.sender.Deadline()
		c.mu.Unlock()
		if !ok {
			return deadline
		}
		c.send(group, message)
	}
}

// Secret returns what a watcher needs besides the group.
func (c *Caster) Secret() transport.Secret { return c.sealer.secret }

// Send copies a packet into the stream.
func (c *Caster) Send(packet []byte) { c.with(func(now time.Time) { c.sender.Send(now, packet) }) }

// Asked reports whether a watcher has asked for a fresh start since the last call.
func (c *Caster) Asked() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.sender.Asked()
}

// Stats describes the audience.
func (c *Caster) Stats() multicast.Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.sender.Stats()
}

// Close sends what is queued, and stops.
func (c *Caster) Close() {
	c.repairs.leave()
	c.close()
}
