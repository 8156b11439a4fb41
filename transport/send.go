package transport

import (
	"net/netip"

	"isc/transport/internal/socket"
)

// WriteTo sends a datagram of another protocol, such as STUN, from the endpoint's
// socket or through a tunnel. It is the counterpart of Config.Foreign.
func (e *Endpoint) WriteTo(datagram []byte, to netip.AddrPort) error {
	if tunnel := e.tunnel(to); tunnel != nil {
		_, err := tunnel.Write(datagram)
		return err
	}
	return e.socket.WriteTo(datagram, to)
}

// send and sendBatch treat a failure as a loss: the network may be back for the next datagram.
func (e *Endpoint) send(datagram []byte, to netip.AddrPort) {
	_ = e.WriteTo(datagram, to)
}

func (e *Endpoint) sendBatch(batch *socket.Batch, to netip.AddrPort) {
	if e.tunnel(to) == nil {
		_ = e.socket.Write(batch, to)
		return
	}
	data := batch.Data
	for _, size := range batch.Sizes {
		e.send(data[:size], to)
		data = data[size:]
	}
}
