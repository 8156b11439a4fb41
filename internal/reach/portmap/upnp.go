package portmap

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/huin/goupnp/soap"
)

// These error codes are from the WANIPConnection specification.
const (
	portTaken           = 718
	onlyPermanentLeases = 725
)

// maxTries bounds the requests for one mapping.
const maxTries = 8

// connection is what the three kinds of WAN service have in common.
type connection interface {
	GetExternalIPAddressCtx(ctx context.Context) (string, error)
	AddPortMappingCtx(ctx context.Context, remote string, external uint16, protocol string, internal uint16,
		client string, enabled bool, description string, seconds uint32) error
	DeletePortMappingCtx(ctx context.Context, remote string, external uint16, protocol string) error
}

// upnp speaks to an Internet Gateway Device. Its HTTP client bounds each request.
type upnp struct {
	service connection
	local   netip.Addr // This machine's address, as the router sees it.
}

func (u upnp) externalAddr() (netip.Addr, error) {
	text, err := u.service.GetExternalIPAddressCtx(context.Background())
	if err != nil {
		return netip.Addr{}, describe(err)
	}
	ip, err := netip.ParseAddr(text)
	if err != nil || !ip.Is4() || ip.IsUnspecified() {
		return netip.Addr{}, errors.New("UPnP: the router has no public address")
	}
	return ip, nil
}

func (u upnp) forward(internal uint16, wanted lease) (lease, error) {
	var err error
	seconds := uint32(wanted.time / time.Second)
	for range maxTries {
		err = u.service.AddPortMappingCtx(context.Background(), "", wanted.port, "UDP", internal, u.local.String(), true, "isc", seconds)
		switch {
		case err == nil:
			return wanted, nil
		case faultCode(err) == onlyPermanentLeases:
			seconds = 0
		case faultCode(err) != 0:
			// Routers differ in how they refuse a port that is taken or forbidden, so any refusal earns another port.
			wanted.port = uint16(1024 + rand.N(1<<16-1024))
		default:
			return lease{}, describe(err)
		}
	}
	return lease{}, describe(err)
}

func (u upnp) release(_, external uint16) error {
	if err := u.service.DeletePortMappingCtx(context.Background(), "", external, "UDP"); err != nil {
		return describe(err)
	}
	return nil
}

// faultCode returns the code of a refusal, or 0 for any other error.
func faultCode(err error) int {
	if fault, ok := errors.AsType[*soap.SOAPFaultError](err); ok {
		return fault.Detail.UPnPError.Errorcode
	}
	return 0
}

// describe leaves out the router's own words, which are not safe to print.
func describe(err error) error {
	switch code := faultCode(err); code {
	case 0:
		return errors.New("UPnP: no usable answer")
	case portTaken:
		return errors.New("UPnP: the port is taken or forbidden")
	default:
		return fmt.Errorf("UPnP: refused with code %d", code)
	}
}
