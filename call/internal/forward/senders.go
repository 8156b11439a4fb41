package forward

// Each media is ordered by itself, so a guest can get a message before the roster
// that introduces its sender, or long after the sender's ID has passed to another.
// So the host names each sender within the media, ahead of their first message.

import (
	"cmp"
	"encoding/binary"
	"time"

	"isc/call/internal/roster"
	"isc/transport"
)

// FeatureSenderNames is listed by a peer that reads such a naming: a message from
// [transport.Everyone] whose target is the sender's ID and whose body is their serial (4 bytes) and name.
const FeatureSenderNames = "names"

// rosterPatience is how long a message waits for the roster to introduce its sender.
const rosterPatience = 3 * time.Second

// senderNames knows the senders of one media on one link.
type senderNames struct {
	peer  *Peer
	named [transport.Everyone]roster.Member
	// A sender who did not appear has left, and is not awaited again until the roster changes.
	awaitedIn [transport.Everyone]*roster.View
}

// prepare takes a message from the host, and reports whether it is one for the service.
func (n *senderNames) prepare(route transport.Route, message []byte) bool {
	if route.From < transport.Everyone {
		n.await(route.From)
		return true
	}
	if route.To < transport.Everyone && len(message) >= 4 {
		n.named[route.To] = roster.Member{Serial: binary.BigEndian.Uint32(message), Name: roster.CleanName(string(message[4:]))}
	}
	return false
}

// introduced reports whether the roster has caught up with a sender.
func (n *senderNames) introduced(v *roster.View, id transport.Participant) bool {
	if serial := n.named[id].Serial; serial != 0 {
		return serial <= v.LastSerial
	}
	return v.Present(id)
}

func (n *senderNames) await(id transport.Participant) {
	v := n.peer.owner.roster.View()
	if n.introduced(v, id) || n.awaitedIn[id] == v {
		return
	}
	for timeout := time.After(rosterPatience); !n.introduced(v, id); v = n.peer.owner.roster.View() {
		select {
		case <-v.Stale():
		case <-n.peer.Link.Done():
			return
		case <-timeout:
			n.awaitedIn[id] = v
			return
		}
	}
}

// name falls back on the roster for a host that names nobody.
func (n *senderNames) name(id transport.Participant) string {
	return cmp.Or(n.named[id].Name, n.peer.owner.roster.View().Name(id))
}

// nameSender names a guest to a peer, unless that has been done in this media. The caller holds o.mu.
func (p *Peer) nameSender(o *outbox, route transport.Route) {
	if p.isHost() || route.From == transport.Host || !p.Member.Features.Has(FeatureSenderNames) {
		return
	}
	if sender := p.owner.roster.View().Member(route.From); sender.Name != "" && o.named[route.From] != sender.Serial {
		o.named[route.From] = sender.Serial
		p.enqueue(o, transport.Route{Media: route.Media, From: transport.Everyone, To: route.From}, append(binary.BigEndian.AppendUint32(nil, sender.Serial), sender.Name...))
	}
}
