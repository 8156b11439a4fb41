package portmap

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	natpmp "github.com/jackpal/go-nat-pmp"
)

// pmp speaks NAT-PMP.
type pmp struct{ client *natpmp.Client }

func newPMP(gateway netip.Addr) pmp {
	return pmp{natpmp.NewClientWithTimeout(gateway.AsSlice(), answerTime)}
}

func (p pmp) externalAddr() (netip.Addr, error) {
	answer, err := p.client.GetExternalAddress()
	if err != nil {
		return netip.Addr{}, fmt.Errorf("NAT-PMP: %w", err)
	}
	return netip.AddrFrom4(answer.ExternalIPAddress), nil
}

func (p pmp) forward(internal uint16, wanted lease) (lease, error) {
	answer, err := p.client.AddPortMappingWithDuration("udp", int(internal), int(wanted.port), wanted.time)
	if err != nil {
		return lease{}, fmt.Errorf("NAT-PMP: %w", err)
	}
	if answer.MappedExternalPort == 0 || answer.PortMappingLifetimeInSeconds == 0 {
		return lease{}, errors.New("NAT-PMP: an empty lease")
	}
	return lease{answer.MappedExternalPort, time.Duration(answer.PortMappingLifetimeInSeconds) * time.Second}, nil
}

// release asks for port 0 and no time, as section 3.4 of RFC 6886 says.
func (p pmp) release(internal, _ uint16) error {
	if _, err := p.client.AddPortMapping("udp", int(internal), 0, 0); err != nil {
		return fmt.Errorf("NAT-PMP: %w", err)
	}
	return nil
}
