//go:build linux

package e2e

import "testing"

func TestCallByName(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right := r.cable("10.7.0")
	ada := r.run(left, "--name", "Ada")
	bob := r.run(right, "call", "ada", "--name", "Bob")
	r.see(ada, "ring", "new")
	r.check(ada.Type("/accept"))
	here, there := r.await(ada, "trust"), r.await(bob, "trust")
	if here.Words == "" || here.Words != there.Words {
		t.Errorf("Ada reads %q and Bob %q", here.Words, there.Words)
	}
	r.check(bob.Type("hello"))
	r.see(ada, "text", "hello")

	r.see(r.run(right, "call", "Ada", "--name", "Eve"), "error", "Ada is busy")
	r.see(ada, "missed", "Eve")

	r.check(bob.Type("/quit"))
	_, err := bob.Exit(t.Context())
	r.check(err)
	r.see(ada, "ended", "")

	otherBob := r.run(right, "call", "Ada", "--name", "Bob")
	r.see(ada, "ring", "changed")
	r.check(ada.Type("/decline"))
	r.see(otherBob, "error", "Ada declined")
}

func TestUnlistedSeesButIsNotSeen(t *testing.T) {
	t.Parallel()
	r := rig{t}
	left, right := r.cable("10.7.0")
	ada := r.run(left, "--name", "Ada", "--unlisted")
	bob := r.run(right, "--name", "Bob")
	r.see(ada, "nearby", "Bob")
	r.check(bob.Type("/call Ada"))
	r.see(bob, "error", `nobody nearby is called "Ada"`)
	r.see(bob, "ended", "")
	r.check(ada.Type("/call Bob"))
	r.see(bob, "ring", "Ada")
	r.check(bob.Type("/accept"))
	r.see(ada, "connected", "Bob")
}
