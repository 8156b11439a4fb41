package reach

import (
	"encoding/json"
	"net/netip"

	"isc/internal/reach/nat"
)

const (
	noteVersion = 1
	maxIDLength = 32
)

// What a note is for. One with no purpose only tells of its sender's candidates.
const (
	purposeOffer   = "offer"   // A guest asks whoever is the host to let it in.
	purposeFailure = "failure" // A guest has found no path, and gives up.
)

// A note carries one side's candidates: through the mailbox, over a link, or as a locator.
type note struct {
	Version int    `json:"v"`
	Purpose string `json:"purpose,omitzero"`
	From    string `json:"from"` // Each node has a random id.
	To      string `json:"to,omitzero"`
	// Serial grows when the sender's candidates change.
	Serial int `json:"serial"`
	// Prepared is the serial of the receiver's candidates for which the sender has opened the way.
	Prepared int `json:"prepared,omitzero"`
	// Seen is the address from which the sender hears the receiver.
	Seen netip.AddrPort `json:"seen,omitzero"`
	nat.Candidates
}

func (m note) encode() []byte {
	data, _ := json.Marshal(m) // No field can fail.
	return data
}

func decodeNote(data []byte) (m note, ok bool) {
	if json.Unmarshal(data, &m) != nil || m.Version != noteVersion || m.Serial < 1 {
		return note{}, false
	}
	if m.From == "" || len(m.From) > maxIDLength || !m.Valid() || m.Seen.IsValid() && !nat.IsUnicast(m.Seen) {
		return note{}, false
	}
	return m, true
}

// ownNote returns a note of this side's candidates, and a channel that is closed when they change.
func (n *Node) ownNote() (note, <-chan struct{}) {
	own, changes, changed := n.nat.Candidates()
	return note{Version: noteVersion, From: n.id, Serial: changes + 1, Candidates: own}, changed
}
