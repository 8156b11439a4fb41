//go:build linux

package e2e

import (
	"os/exec"
	"syscall"
	"testing"

	"isc/internal/testing/netns"
	"isc/internal/testing/testenv"
)

// twoGuests has Bob join Ada, and then Cyd, who runs the given program.
func (r rig) twoGuests(ada *party, cyds string) (bob, cyd *party) {
	r.Helper()
	start := func(name, program string, args ...string) *party {
		return r.party(name, exec.Command(program, append(args, "--services", "text")...))
	}
	invite := ada.expect("invite").Invite
	bob = start("Bob", binary(r.T), "join", invite)
	bob.expect("connected", "Ada")
	cyd = start("Cyd", cyds, "join", invite)
	bob.expect("connected", "Cyd")
	cyd.expect("connected", "Bob")
	return bob, cyd
}

func TestLeaveRefusesToCutOffTheRelease(t *testing.T) {
	t.Parallel()
	ada := rig{t}.party("Ada", exec.Command(binary(t), "host", "--listen", loopback, "--services", "text"))
	bob, cyd := rig{t}.twoGuests(ada, testenv.Release(t))
	ada.enter("/leave")
	ada.expect("error", "Cyd", "/quit")
	bob.enter("still here")
	cyd.expect("text", "still here")
}

func TestGuestsBehindNATsCarryOnWithoutTheirHost(t *testing.T) {
	for name, crash := range map[string]bool{"it leaves": false, "it crashes": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newInternet(t)
			start := func(n *netns.Namespace, name string, args ...string) *party {
				return w.party(name, n.Command(binary(t), append(args, "--services", "text")...))
			}
			host := w.public().Command(binary(t), "host", "--services", "text", "--listen", "203.0.113.11:7700")
			ada := w.party("Ada", host)
			invite := ada.expect("invite").Invite
			bob := start(w.behind(preservingNAT), "Bob", "join", invite)
			bob.expect("connected", "Ada")
			cyd := start(w.behind(preservingNAT), "Cyd", "join", invite)
			cyd.enter("before")
			bob.expect("text", "before")
			if crash {
				w.check(host.Process.Kill())
			} else {
				ada.enter("/leave")
			}
			cyd.expect("notice", "Bob is now the host")
			bob.expect("invite")
			cyd.enter("after")
			bob.expect("text", "after")
		})
	}
}

func TestAHostWhoWasSuspendedComesBackAsAGuest(t *testing.T) {
	t.Parallel()
	r := rig{t}
	host := exec.Command(binary(t), "host", "--listen", loopback, "--services", "text")
	ada := r.party("Ada", host)
	bob, cyd := r.twoGuests(ada, binary(t))
	r.check(host.Process.Signal(syscall.SIGSTOP))
	cyd.expect("notice", "Bob is now the host")
	r.check(host.Process.Signal(syscall.SIGCONT))
	ada.expect("notice", "Bob is now the host")
	ada.enter("I am back")
	bob.expect("text", "I am back")
	cyd.expect("text", "I am back")
}
