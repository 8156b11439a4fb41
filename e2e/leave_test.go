//go:build linux

package e2e

import (
	"os/exec"
	"testing"

	"isc/internal/testing/testenv"
)

// threeOnLoopback starts a call of Ada, who hosts, Bob, and Cyd, who runs the given program.
func (r rig) threeOnLoopback(cyds string) (ada, bob, cyd *party) {
	r.Helper()
	start := func(name, program string, args ...string) *party {
		return r.party(name, exec.Command(program, append(args, "--services", "text")...))
	}
	ada = start("Ada", binary(r.T), "host", "--listen", loopback)
	invite := ada.expect("invite").Invite
	bob = start("Bob", binary(r.T), "join", invite)
	bob.expect("connected", "Ada")
	cyd = start("Cyd", cyds, "join", invite)
	bob.expect("connected", "Cyd")
	cyd.expect("connected", "Bob")
	return ada, bob, cyd
}

func TestLeaveRefusesToCutOffTheRelease(t *testing.T) {
	t.Parallel()
	ada, bob, cyd := rig{t}.threeOnLoopback(testenv.Release(t))
	ada.enter("/leave")
	ada.expect("error", "Cyd", "/quit")
	bob.enter("still here")
	cyd.expect("text", "still here")
}
