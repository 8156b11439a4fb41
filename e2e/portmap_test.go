//go:build linux

package e2e

import (
	"testing"

	"isc/internal/testing/netns/homerouter"
	"isc/internal/testing/testenv"
)

// No public server can be reached here, and the NAT randomises ports, so only the mapping lets the guest in.
func TestHostAsksItsRouterForAPort(t *testing.T) {
	t.Parallel()
	testenv.Programs(t, "miniupnpd", "nft")
	for name, options := range map[string]homerouter.Options{"NAT-PMP": {PMP: true}, "UPnP": {UPnP: true}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rig{t}
			home := r.machine("home")
			router := homerouter.Start(t, home, options)
			host := r.run(home, "host", "--internet")
			invite := r.await(host, "invite").Invite
			r.mentions(invite, homerouter.PublicAddr+":7700")
			r.see(host, "error", "mailbox")
			guest := r.run(router.Outside, "join", invite)
			r.await(guest, "connected")
			r.check(guest.Type("hello"))
			r.see(host, "text", "hello")
			r.check(host.Type("/quit"))
			_, err := host.Exit(t.Context())
			r.check(err)
			if left := router.Forwards(); left != 0 {
				t.Errorf("the router still forwards %d ports", left)
			}
		})
	}
}

func TestHostLeavesItsRouterAloneUnlessAsked(t *testing.T) {
	t.Parallel()
	testenv.Programs(t, "miniupnpd", "nft")
	r := rig{t}
	home := r.machine("home")
	router := homerouter.Start(t, home, homerouter.Options{PMP: true, UPnP: true})
	r.await(r.run(home, "host"), "invite")
	if got := router.Forwards(); got != 0 {
		t.Errorf("the router forwards %d ports", got)
	}
}
