package portmap

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"time"

	"github.com/huin/goupnp"
	igd "github.com/huin/goupnp/dcps/internetgateway2"
)

const (
	ssdpPort    = 1900
	searchEvery = 500 * time.Millisecond
	maxAnswer   = 1 << 20 // No HTTP answer of a router is longer, in bytes.

	// Devices of version 2 answer a search for version 1 too.
	searchRequest = "M-SEARCH * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\nMAN: \"ssdp:discover\"\r\nMX: 1\r\n" +
		"ST: urn:schemas-upnp-org:device:InternetGatewayDevice:1\r\n\r\n"
)

// findUPnP returns the gateway's WAN service that is connected. The search of goupnp
// would ask every device on every network, and fetch whatever URL they named.
func findUPnP(ctx context.Context, gateway netip.Addr) (router, error) {
	route, err := net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(gateway, ssdpPort)))
	if err != nil {
		return nil, fmt.Errorf("UPnP: %w", err)
	}
	local := route.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap()
	route.Close()
	location, err := search(ctx, gateway)
	if err != nil {
		return nil, fmt.Errorf("UPnP: %w", err)
	}
	client := http.Client{Timeout: answerTime, Transport: onlyTo{gateway}}
	root, err := fetchDescription(ctx, &client, location)
	if err != nil {
		return nil, describe(err)
	}
	err = errors.New("UPnP: the router does not forward ports")
	for _, service := range connections(root, client) {
		r := upnp{service, local}
		_, err = r.externalAddr()
		if err == nil {
			return r, nil
		}
	}
	return nil, err
}

// search returns the URL of the gateway's description.
func search(ctx context.Context, gateway netip.Addr) (*url.URL, error) {
	conn, err := net.ListenUDP("udp4", nil) // It is not connected, because some routers answer from another port.
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	packet := make([]byte, 2048)
	for range answerTime / searchEvery {
		_, err := conn.WriteToUDPAddrPort([]byte(searchRequest), netip.AddrPortFrom(gateway, ssdpPort))
		if err := cmp.Or(err, conn.SetReadDeadline(time.Now().Add(searchEvery))); err != nil {
			return nil, err
		}
		for {
			n, from, err := conn.ReadFromUDPAddrPort(packet)
			if err != nil {
				break
			}
			answer, err := http.ReadResponse(bufio.NewReader(bytes.NewReader(packet[:n])), nil)
			if err == nil && from.Addr().Unmap() == gateway {
				return answer.Location()
			}
		}
	}
	return nil, errors.New("no answer")
}

func fetchDescription(ctx context.Context, client *http.Client, location *url.URL) (*goupnp.RootDevice, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, location.String(), nil)
	if err != nil {
		return nil, err
	}
	answer, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close()
	decoder := xml.NewDecoder(answer.Body)
	decoder.DefaultSpace = goupnp.DeviceXMLNamespace
	// The fields that matter are ASCII in any character set.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var root goupnp.RootDevice
	if err := decoder.Decode(&root); err != nil {
		return nil, err
	}
	base, err := location.Parse(root.URLBaseStr)
	if err != nil {
		return nil, err
	}
	root.SetURLBase(base)
	return &root, nil
}

func connections(root *goupnp.RootDevice, client http.Client) (found []connection) {
	root.Device.VisitServices(func(service *goupnp.Service) {
		common := goupnp.ServiceClient{SOAPClient: service.NewSOAPClient(), RootDevice: root, Service: service}
		common.SOAPClient.HTTPClient = client
		switch service.ServiceType {
		case igd.URN_WANIPConnection_2:
			found = append(found, &igd.WANIPConnection2{ServiceClient: common})
		case igd.URN_WANIPConnection_1:
			found = append(found, &igd.WANIPConnection1{ServiceClient: common})
		case igd.URN_WANPPPConnection_1:
			found = append(found, &igd.WANPPPConnection1{ServiceClient: common})
		}
	})
	return found
}

// onlyTo is an HTTP transport that uses no proxy, and that no URL or redirect can lead away from the gateway.
type onlyTo struct{ gateway netip.Addr }

func (o onlyTo) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Hostname() != o.gateway.String() {
		return nil, errors.New("the URL is not the gateway's")
	}
	answer, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return nil, err
	}
	answer.Body = http.MaxBytesReader(nil, answer.Body, maxAnswer)
	return answer, nil
}
