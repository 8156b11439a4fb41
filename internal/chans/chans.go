// Package chans has the two uses of an empty channel that never wait.
package chans

// A Signal wakes one goroutine, which receives from it. Those raised while it is busy count as one.
type Signal chan struct{}

// NewSignal returns a signal that is not raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise does not wait for the receiver.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// IsClosed reports whether c is closed. Nothing may ever be sent on c.
func IsClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
