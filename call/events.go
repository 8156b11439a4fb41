package call

// An Event is something that happened in a call. Whatever a peer wrote has
// been made safe to print.
type Event interface{ event() }

// Invited gives the invite with which others can join.
type Invited struct{ Invite string }

// Connected says that Peer is now in the call.
type Connected struct{ Peer string }

// Left says that Peer is no longer in the call, and why. A guest is not told why another guest went.
type Left struct{ Peer, Reason string }

// LinkChanged says that Peer has fallen silent, or is heard again.
type LinkChanged struct {
	Peer string
	Lost bool
}

// Text is a chat message. It may hold line breaks.
type Text struct {
	From, Text string
	Own        bool   // sent from here
	ID         uint32 // of an own message, for Delivered
}

// Saved says that a file the user asked for has been written.
type Saved struct{ Path string }

// Notice is information for the user, such as the answer to /help.
type Notice struct{ Text string }

// Problem is a fault that the call survives, such as a missing camera.
type Problem struct{ Err error }

// Ended is the last event. Err is nil after a hang-up by either side.
type Ended struct {
	Reason string
	Err    error
}

func (Invited) event()     {}
func (Connected) event()   {}
func (Left) event()        {}
func (LinkChanged) event() {}
func (Text) event()        {}
func (File) event()        {}
func (Saved) event()       {}
func (Notice) event()      {}
func (Problem) event()     {}
func (Ended) event()       {}
