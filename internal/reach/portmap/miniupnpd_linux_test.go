package portmap

import (
	"net"
	"strings"
	"testing"
	"time"

	"isc/internal/testing/netns"
	"isc/internal/testing/netns/homerouter"
	"isc/internal/testing/testenv"
)

func TestADatagramGetsInAndThePortIsGivenBack(t *testing.T) {
	testenv.Programs(t, "miniupnpd", "nft")
	const highPortsOnly = "deny 0-8000 0.0.0.0/0 0-65535"
	for name, options := range map[string]homerouter.Options{
		"NAT-PMP":              {PMP: true},
		"UPnP":                 {UPnP: true},
		"both":                 {PMP: true, UPnP: true},
		"NAT-PMP another port": {PMP: true, Config: highPortsOnly},
		"UPnP another port":    {UPnP: true, Config: highPortsOnly},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			home := netns.Isolate(t, testenv.Unmet)
			if home == nil {
				return
			}
			router := homerouter.Start(t, home, options)
			conn, err := net.ListenUDP("udp4", &net.UDPAddr{Port: 7700})
			check(t, err)
			defer conn.Close()
			m, err := Map(t.Context(), 7700)
			check(t, err)
			if got := m.External(); got.Addr().String() != homerouter.PublicAddr || (got.Port() == 7700) != (options.Config == "") {
				t.Fatalf("mapped to %v", got)
			}
			check(t, router.Outside.Do(func() error {
				guest, err := net.Dial("udp", m.External().String())
				if err != nil {
					return err
				}
				defer guest.Close()
				_, err = guest.Write([]byte("knock"))
				return err
			}))
			check(t, conn.SetDeadline(time.Now().Add(10*time.Second)))
			_, err = conn.Read(make([]byte, 16))
			check(t, err)
			before := router.Forwards()
			check(t, m.Close())
			if after := router.Forwards(); before != 1 || after != 0 {
				t.Errorf("the router forwarded %d ports, and %d after Close", before, after)
			}
		})
	}
}

func TestMissingOrUnwillingRoutersAreNamed(t *testing.T) {
	testenv.Programs(t, "miniupnpd", "nft")
	home := netns.Isolate(t, testenv.Unmet)
	if home == nil {
		return
	}
	if _, err := Map(t.Context(), 7700); err == nil || !strings.Contains(err.Error(), "no IPv4 router") {
		t.Errorf("with no router: %v", err)
	}
	homerouter.Start(t, home, homerouter.Options{PMP: true, UPnP: true, Config: "deny 0-65535 0.0.0.0/0 0-65535"})
	if _, err := Map(t.Context(), 7700); err == nil || !strings.Contains(err.Error(), "forward UDP port 7700") {
		t.Errorf("with a router that refuses: %v", err)
	}
}
