package forward

// The host passes each participant's video on as it is, without decoding. Every
// viewer has a queue of its own, so a slow one falls behind and drops out alone.
// feed.mu is held while a link is given a batch, which never blocks or calls back.

import (
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"sync"
	"time"

	"github.com/pion/rtcp"

	"isc/internal/media/parity"
	"isc/internal/stream/gop"
	"isc/transport"
	"isc/transport/ripx"
)

const (
	// The bounds of a cached group. Near them the source is asked for a key frame.
	maxGroupUnits, maxGroupBytes = 600, 1 << 20
	// viewerWindow is how many pictures of one source may be on their way to a viewer.
	viewerWindow = 32
	// maxLag is how long a picture may wait for a viewer, who otherwise starts again at the next key frame.
	maxLag = 2500 * time.Millisecond
	// maxQueueBytes bounds the pictures of one source that wait for a viewer, with the same result.
	maxQueueBytes = 4 << 20
	// A key frame costs every viewer, so one who cannot keep up gets them seldom.
	keyEvery, slowKeyEvery = 500 * time.Millisecond, 4 * time.Second
)

// A feed is one participant's video at the host.
type feed struct {
	mu    sync.Mutex
	from  transport.Participant
	ssrc  uint32
	cache gop.Cache
	// keyAt is when a key frame last came or was asked for.
	keyAt   time.Time
	viewers [transport.Everyone]*viewer
}

type viewer struct {
	peer        *Peer
	needsKey    bool
	slow        bool // It has fallen behind before.
	queue       []queued
	queuedBytes int
	inFlight    int
	guard       parity.Guard
}

type queued struct {
	*gop.Unit
	at    time.Time
	bytes int
}

func (w *viewer) push(now time.Time, u *gop.Unit) {
	q := queued{Unit: u, at: now}
	for _, packet := range u.Packets {
		q.bytes += len(packet)
	}
	w.queue, w.queuedBytes = append(w.queue, q), w.queuedBytes+q.bytes
}

func (f *feed) reset(from transport.Participant) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.from, f.cache, f.viewers = from, gop.Cache{MaxUnits: maxGroupUnits, MaxBytes: maxGroupBytes}, [transport.Everyone]*viewer{}
}

// audience yields the guests who are to get a participant's pictures.
func (s *Switch) audience(from transport.Participant) iter.Seq[*Peer] {
	return func(yield func(*Peer) bool) {
		for p := range s.targets(transport.Route{Media: transport.Video, From: from, To: transport.Everyone}) {
			if s.roster.View().Member(p.Member.ID).VideoSize.X > 0 && !yield(p) {
				return
			}
		}
	}
}

// distribute takes a picture from a participant, for the cache and for each viewer
// but `served`, who has been sent it already.
func (s *Switch) distribute(from transport.Participant, packets [][]byte, served *Peer) {
	u, ok := gop.NewUnit(packets)
	if !ok { // Its sender knows that it came in part, and follows it with a key frame.
		return
	}
	f, now := &s.feeds[from], time.Now()
	f.mu.Lock()
	f.ssrc = binary.BigEndian.Uint32(u.Packets[0][8:])
	f.cache.Add(u)
	if u.Key {
		f.keyAt = now
	}
	wait := f.serve(now, u, s.audience(from), served)
	if f.cache.Fullness() > 0.8 {
		wait = min(wait, slowKeyEvery)
	}
	f.mu.Unlock()
	s.askForKey(f, wait)
}

// serve returns how soon after the last key frame another is wanted.
func (f *feed) serve(now time.Time, u *gop.Unit, audience iter.Seq[*Peer], served *Peer) (wait time.Duration) {
	wait = math.MaxInt64
	known := f.viewers
	clear(f.viewers[:])
	for p := range audience {
		w := known[p.Member.ID]
		switch {
		case p == served:
			w = &viewer{peer: p}
		case w == nil || w.peer != p:
			w = &viewer{peer: p}
			w.restart(now, f.cache.Group())
		case u.Key && (w.needsKey || len(w.queue) > 0):
			w.restart(now, f.cache.Group())
		case !w.needsKey:
			w.push(now, u)
		}
		f.viewers[p.Member.ID] = w
		f.pump(now, w)
		if w.needsKey && w.slow {
			wait = min(wait, slowKeyEvery)
		} else if w.needsKey {
			wait = keyEvery
		}
	}
	return wait
}

func (w *viewer) restart(now time.Time, group []*gop.Unit) {
	w.queue, w.queuedBytes, w.needsKey = nil, 0, group == nil
	for _, u := range group {
		w.push(now, u)
	}
}

func (w *viewer) fallBehind() { w.queue, w.queuedBytes, w.needsKey, w.slow = nil, 0, true, true }

func (f *feed) pump(now time.Time, w *viewer) {
	p := w.peer
	if len(w.queue) > 0 && (now.Sub(w.queue[0].at) > maxLag || len(w.queue) > 2*maxGroupUnits || w.queuedBytes > maxQueueBytes) {
		w.fallBehind()
	}
	for len(w.queue) > 0 && w.inFlight < viewerWindow {
		u, path := w.queue[0], p.Link.Path(transport.Video)
		err := p.Link.SendBatch(transport.Route{Media: transport.Video, From: f.from, To: p.Member.ID}, ripx.Batch{
			Packets: u.Packets, Parity: w.guard.Parity(len(u.Packets), path), Deadline: now.Add(time.Second + 3*path.RTT),
			Done: func(outcome ripx.Outcome) { f.delivered(w, outcome) },
		})
		if errors.Is(err, ripx.ErrFull) {
			return
		}
		w.queue[0] = queued{}
		w.queue, w.queuedBytes = w.queue[1:], w.queuedBytes-u.bytes
		if err == nil {
			w.inFlight++
		}
	}
}

func (f *feed) delivered(w *viewer, outcome ripx.Outcome) {
	f.mu.Lock()
	defer f.mu.Unlock()
	w.inFlight--
	if outcome != ripx.Whole {
		w.fallBehind()
	}
	f.pump(time.Now(), w)
}

// askForKey asks a feed's source for a key frame, unless there was one within the last `wait`.
func (s *Switch) askForKey(f *feed, wait time.Duration) {
	f.mu.Lock()
	due, from, pli := time.Since(f.keyAt) >= wait, f.from, rtcp.PictureLossIndication{MediaSSRC: f.ssrc}
	if due {
		f.keyAt = time.Now()
	}
	f.mu.Unlock()
	if !due {
		return
	}
	packet, err := pli.Marshal()
	if p := s.Via(from); err == nil && p != nil {
		p.Link.Send(transport.Route{Media: transport.Video, From: transport.Host, To: from}, packet)
	} else if err == nil && from == transport.Host {
		s.services[transport.Video].Packet(from, packet)
	}
}

// absorbKeyRequest takes a guest's request for a key frame where others watch too. It reports whether it did.
func (s *Switch) absorbKeyRequest(p *Peer, of transport.Participant, packet []byte) bool {
	var pli rtcp.PictureLossIndication
	if of >= transport.Everyone || len(s.roster.View().Others) < 2 || pli.Unmarshal(packet) != nil {
		return false
	}
	f, wait := &s.feeds[of], keyEvery
	f.mu.Lock()
	if w := f.viewers[p.Member.ID]; w != nil && (w.slow || len(w.queue) > 0) {
		wait = slowKeyEvery
	}
	f.mu.Unlock()
	s.askForKey(f, wait)
	return true
}
