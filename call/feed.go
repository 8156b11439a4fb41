package call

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
	mu      sync.Mutex
	from    transport.Participant
	ssrc    uint32
	cache   gop.Cache
	keyAt   time.Time // when a key frame last came or was asked for
	viewers [transport.Everyone]*viewer
}

type viewer struct {
	peer    *peer
	waiting bool // for a key frame
	slow    bool // it has fallen behind before
	queue   []queued
	bytes   int // in queue
	flying  int
	guard   parity.Guard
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
	w.queue, w.bytes = append(w.queue, q), w.bytes+q.bytes
}

func (f *feed) reset(from transport.Participant) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.from, f.cache, f.viewers = from, gop.Cache{MaxUnits: maxGroupUnits, MaxBytes: maxGroupBytes}, [transport.Everyone]*viewer{}
}

// audience yields the guests who are to get a participant's pictures.
func (v *view) audience(from transport.Participant) iter.Seq[*peer] {
	return func(yield func(*peer) bool) {
		for p := range v.onward(transport.Route{Media: transport.Video, From: from, To: transport.Everyone}) {
			if m, _ := v.member(p.id); m.VideoSize.X > 0 && !yield(p) {
				return
			}
		}
	}
}

// passOn takes a picture from a participant, for the cache and for each viewer
// but `served`, who has been sent it already.
func (c *Call) passOn(from transport.Participant, packets [][]byte, served *peer) {
	u, ok := gop.NewUnit(packets)
	if !ok { // its sender knows that it came in part, and follows it with a key frame
		return
	}
	f, now := &c.feeds[from], time.Now()
	f.mu.Lock()
	f.ssrc = binary.BigEndian.Uint32(u.Packets[0][8:])
	if f.cache.Add(u); u.Key {
		f.keyAt = now
	}
	wait := f.serve(now, u, c.view.Load().audience(from), served)
	if f.cache.Fullness() > 0.8 {
		wait = min(wait, slowKeyEvery)
	}
	f.mu.Unlock()
	c.askForKey(f, wait)
}

// serve returns how soon after the last key frame another is wanted.
func (f *feed) serve(now time.Time, u *gop.Unit, audience iter.Seq[*peer], served *peer) (wait time.Duration) {
	wait = math.MaxInt64
	known := f.viewers
	clear(f.viewers[:])
	for p := range audience {
		w := known[p.id]
		switch {
		case p == served:
			w = &viewer{peer: p}
		case w == nil || w.peer != p:
			w = &viewer{peer: p}
			w.restart(now, f.cache.Group())
		case u.Key && (w.waiting || len(w.queue) > 0):
			w.restart(now, f.cache.Group())
		case !w.waiting:
			w.push(now, u)
		}
		f.viewers[p.id] = w
		if f.pump(now, w); w.waiting && w.slow {
			wait = min(wait, slowKeyEvery)
		} else if w.waiting {
			wait = keyEvery
		}
	}
	return wait
}

func (w *viewer) restart(now time.Time, group []*gop.Unit) {
	w.queue, w.bytes, w.waiting = nil, 0, group == nil
	for _, u := range group {
		w.push(now, u)
	}
}

func (w *viewer) fallBehind() { w.queue, w.bytes, w.waiting, w.slow = nil, 0, true, true }

func (f *feed) pump(now time.Time, w *viewer) {
	p := w.peer
	if len(w.queue) > 0 && (now.Sub(w.queue[0].at) > maxLag || len(w.queue) > 2*maxGroupUnits || w.bytes > maxQueueBytes) {
		w.fallBehind()
	}
	for len(w.queue) > 0 && w.flying < viewerWindow {
		u, path := w.queue[0], p.link.Path(transport.Video)
		err := p.link.SendBatch(transport.Route{Media: transport.Video, From: f.from, To: p.id}, ripx.Batch{
			Packets: u.Packets, Parity: w.guard.Parity(len(u.Packets), path), Deadline: now.Add(time.Second + 3*path.RTT),
			Done: func(outcome ripx.Outcome) { f.landed(w, outcome) },
		})
		if errors.Is(err, ripx.ErrFull) {
			return
		}
		w.queue[0] = queued{}
		if w.queue, w.bytes = w.queue[1:], w.bytes-u.bytes; err == nil {
			w.flying++
		}
	}
}

func (f *feed) landed(w *viewer, outcome ripx.Outcome) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if w.flying--; outcome != ripx.Whole {
		w.fallBehind()
	}
	f.pump(time.Now(), w)
}

func (f *feed) sinceKey() time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	return time.Since(f.keyAt)
}

// askForKey asks a feed's source for a key frame, unless there was one within the last `wait`.
func (c *Call) askForKey(f *feed, wait time.Duration) {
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
	if p := c.view.Load().via(from); err == nil && p != nil {
		p.link.Send(transport.Route{Media: transport.Video, From: transport.Host, To: from}, packet)
	} else if err == nil && from == transport.Host {
		c.video.Receive(from, packet)
	}
}

// absorbKeyRequest takes a guest's request for a key frame where others watch too. It reports whether it did.
func (c *Call) absorbKeyRequest(p *peer, of transport.Participant, packet []byte) bool {
	var pli rtcp.PictureLossIndication
	if of >= transport.Everyone || len(c.view.Load().peers) < 2 || pli.Unmarshal(packet) != nil {
		return false
	}
	f, wait := &c.feeds[of], keyEvery
	f.mu.Lock()
	if w := f.viewers[p.id]; w != nil && (w.slow || len(w.queue) > 0) {
		wait = slowKeyEvery
	}
	f.mu.Unlock()
	c.askForKey(f, wait)
	return true
}
