package imageedit

import (
	"slices"

	"isc/transport"
	"isc/transport/ripx"
)

// uploadWindow is the chunks in flight to one participant: about 1 MiB, which is
// also the most that is wasted when the image is replaced in mid-transfer.
const uploadWindow = 58

// An upload is one image on its way to one participant.
type upload struct {
	digest   digest
	data     []byte
	next     uint32   // the first chunk never sent
	again    []uint32 // chunks that failed
	inFlight int
}

// serve answers a request, which takes the place of that participant's last. The caller holds mu.
func (s *imageStore) serve(to transport.Participant, at position) {
	i := s.find(at.digest)
	switch u := s.uploads[to]; {
	case i < 0:
		s.uploads[to] = nil
		s.note(to, at.append([]byte{noteLack}))
	case at.chunk >= chunksIn(len(s.cache[i].Data)):
		s.uploads[to] = nil
	case u == nil || u.digest != at.digest: // A repeated request only means that the link is slow.
		s.uploads[to] = &upload{digest: at.digest, data: s.cache[i].Data, next: at.chunk}
	}
}

// send fills every window, and reports whether the link held something back.
func (s *imageStore) send() (heldBack bool) {
	for to := range transport.Everyone {
		for u, chunk := s.nextChunk(to); u != nil; u, chunk = s.nextChunk(to) {
			packets := [][]byte{position{u.digest, chunk}.append(nil)}
			rest := u.data[chunk*chunkSize:]
			packets = slices.AppendSeq(packets, slices.Chunk(rest[:min(len(rest), chunkSize)], transport.MaxPacket))
			done := func(o ripx.Outcome) { s.update(func() { u.settle(chunk, o == ripx.Whole) }) }
			if s.link.SendBatch(to, ripx.Batch{Packets: packets, Done: done}) != nil {
				s.mu.Lock()
				u.settle(chunk, false)
				s.mu.Unlock()
				heldBack = true
				break
			}
		}
	}
	return heldBack
}

// nextChunk returns nil if there is nothing to send just now.
func (s *imageStore) nextChunk(to transport.Participant) (u *upload, chunk uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	u = s.uploads[to]
	switch {
	case u == nil || u.inFlight >= uploadWindow:
		return nil, 0
	case len(u.again) > 0:
		chunk, u.again = u.again[0], u.again[1:]
	case u.next < chunksIn(len(u.data)):
		chunk, u.next = u.next, u.next+1
	default:
		if u.inFlight == 0 {
			s.uploads[to] = nil
		}
		return nil, 0
	}
	u.inFlight++
	return u, chunk
}

func (u *upload) settle(chunk uint32, arrived bool) {
	u.inFlight--
	if !arrived {
		u.again = append(u.again, chunk)
	}
}
