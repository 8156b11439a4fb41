package transport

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

	// mediaCount is how many media a frame can name. Config.Priorities opens those after Video.
	mediaCount = 16
)

// Route says whose data a frame carries, from whom and for whom.
type Route struct {
	Media    Media
	From, To Participant
}

// MaxPacket is the size in bytes of the largest packet, sent alone or in a
// batch, that crosses every path.
const MaxPacket = 1150
