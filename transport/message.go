package transport

import "time"

// Participant numbers a member of a call. Every frame names its origin and its
// target, so that a host can forward it without looking inside.
type Participant uint8

const (
	// Host is the participant who issued the invite. Guests count from 1.
	Host Participant = 0
	// Everyone is the target of a message for all other participants.
	Everyone Participant = 15
)

// Media says which service a frame belongs to, and so sets its priority.
type Media uint8

// The media. Their values are part of the wire protocol.
const (
	Control    Media = iota // TP2: the roster
	Voice                   // TP1
	Whiteboard              // TP2
	Text                    // TP2
	Image                   // TP3
	Files                   // TP3
	Video                   // TP4

	mediaCount
)

// Route says whose data a frame carries, from whom and for whom.
type Route struct {
	Media    Media
	From, To Participant
}

// MaxPacket is the size in bytes of the largest packet, sent alone or in a
// batch, that crosses every path.
const MaxPacket = 1150

// Path is what a link knows about the way to its peer.
type Path struct {
	RTT  time.Duration // smoothed round trip
	Loss float64       // share of the datagrams recently sent that were lost
	Rate int           // bit/s of payload that the media asked about may use now

	// MaxPacket is the largest packet that a batch of this media may hold now, in bytes. If
	// it falls, the batches with larger ones fail.
	MaxPacket int
}
