package reach

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"isc/internal/reach/nat"
	"isc/transport"
)

var errExpired = errors.New("the invite is too old to use the host's relay; ask for a new one")

// failure says why a join has run out of time. It tells the host too, if the host has answered.
func (j *join) failure() error {
	n := j.node
	own, _ := n.ownNote()
	switch {
	case j.host.From != "":
		own.Purpose, own.To = purposeFailure, j.host.From
		select {
		case <-n.exchange.post(own):
		case <-time.After(farewellTime):
		}
		return noPath(j.host.Candidates, own.Candidates)
	case j.expired:
		return errExpired
	case j.replied:
		return fmt.Errorf("%w in %.0f minutes; if the host did paste the reply: %s",
			nat.ErrNoPath, replyTime.Minutes(), nat.Diagnose(j.dialer.remote, own.Candidates))
	case j.mailboxErr != nil:
		return j.mailboxErr
	case n.ticket != "":
		return errors.New("the host did not answer at its relay; check that it is still waiting, or ask for a new invite")
	}
	return context.DeadlineExceeded
}

// explain puts the transport's errors in the user's terms.
func (j *join) explain(err error) error {
	var addrs []string
	for _, a := range j.invite.Addresses {
		addrs = append(addrs, a.String())
	}
	where := strings.Join(addrs, " or ")
	switch {
	case errors.Is(err, transport.ErrRefused):
		return fmt.Errorf("the host at %s has a different secret; each call has a new invite, so ask for the current one", where)
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("no answer from %s; check that the host is still waiting, that you can reach its network, and that its firewall lets in UDP on that port; across the internet, both sides add --internet", where)
	}
	return err
}
