package filexfer

import (
	"bytes"

	"isc/services/filexfer/internal/tree"
	"isc/transport"
)

// ReceiveMessage takes a message from a peer. It may block briefly, and does not keep data.
func (s *Service) ReceiveMessage(from transport.Participant, data []byte) {
	m, ok := decodeMessage(data)
	if !ok || from >= transport.Everyone {
		return
	}
	k := key{from, m.token}
	if m.kind == kindList || m.kind == kindOffer {
		if err := s.addListing(k, m); err != nil {
			s.abort(k, err)
		}
		return
	}
	t := s.lookup(k)
	switch {
	case t == nil:
	case m.kind == kindAbort && t.incoming:
		t.stop(peerFailure(m, "sender"))
	case m.kind == kindAbort:
		t.stop(peerFailure(m, "receiver"))
	default:
		m.body = bytes.Clone(m.body[:min(len(m.body), hashSize+tree.MaxEntries)])
		t.post(m)
	}
}

// addListing adds a piece to a listing, whose number is its offset. The first piece starts a transfer.
func (s *Service) addListing(k key, m message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.live[k]
	if t == nil {
		switch {
		case m.number != 0: // This is the rest of a listing that was refused.
			return nil
		case s.closed:
			return errInterrupted
		case s.peers[k.peer].incoming == maxIncoming:
			return errBusy
		}
		s.peers[k.peer].incoming++
		t = s.add(k, true)
		s.running.Go(func() { t.finish(t.receive()) })
	}
	switch {
	case !t.incoming || t.offered || m.number != int64(t.listingSize) || t.listingSize+len(m.body) > tree.MaxListing:
		t.stop(errProtocol)
	case s.listings+len(m.body) > maxListings:
		t.stop(errBusy)
	default:
		t.listing = append(t.listing, m.body...)
		t.listingSize += len(m.body)
		s.listings += len(m.body)
		if m.kind == kindOffer {
			t.offered = true
			t.post(message{kind: kindOffer, body: t.listing})
			t.listing = nil
		}
	}
	return nil
}

// ReceiveBatch takes a batch from a peer without blocking. It calls release once
// the batch is on disk, so a slow disk slows the sender.
func (s *Service) ReceiveBatch(from transport.Participant, packets [][]byte, release func()) {
	token, p, ok := decodePiece(packets, release)
	if ok {
		if t := s.lookup(key{from, token}); t != nil && t.inbox.put(p) {
			t.wake.Raise()
			return
		}
	}
	release()
}

func (s *Service) lookup(k key) *transfer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.live[k]
}
