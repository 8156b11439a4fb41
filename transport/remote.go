package transport

import (
	"net/netip"
	"slices"
	"time"
)

// Remote says where a link sends.
type Remote struct {
	Addr netip.AddrPort
	// Stalled means that nothing sent there has been answered for about a second.
	Stalled bool
}

// Remote returns where the link sends now, and a channel that is closed when that has changed.
func (l *Link) Remote() (Remote, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.remoteChanged == nil {
		l.remoteChanged = make(chan struct{})
	}
	return Remote{l.flow.roaming.addr, l.flow.roaming.stalled}, l.remoteChanged
}

// SetCandidates names other addresses at which the peer may be. The link tries all
// of them while it has stalled, and the direct ones while it is relayed, and
// moves to one at which the peer answers. A tunnel always counts as relayed.
func (l *Link) SetCandidates(direct, relayed []netip.AddrPort) {
	l.mu.Lock()
	l.flow.roaming.setCandidates(time.Now(), slices.Clone(direct), slices.Clone(relayed))
	l.mu.Unlock()
	l.wakeWriter()
}

// announceRemote wakes those who wait for a change of Remote, if there was one. The caller holds mu.
func (l *Link) announceRemote() {
	if l.flow.roaming.changed && l.remoteChanged != nil {
		close(l.remoteChanged)
		l.remoteChanged = nil
	}
	l.flow.roaming.changed = false
}
