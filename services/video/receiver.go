package video

import (
	"image"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/pion/rtcp"

	"isc/internal/media/codec"
	"isc/internal/media/rtpclock"
	"isc/transport"
)

// maxQueued bounds the frames waiting for a slow decoder. One more is dropped,
// and repaired like a frame that the network lost. There is room for the whole
// group of pictures with which a late joiner starts.
const maxQueued, maxQueuedBytes = 768, 4 << 20

const (
	// lead is how much sooner than its sound a picture is passed on, since it has yet to be drawn.
	lead = 10 * time.Millisecond
	// A hold of more than maxHold means a clock has been set.
	maxHold = 800 * time.Millisecond
)

// A receiver decodes one sender's frames on a goroutine of its own.
type receiver struct {
	service    *Service
	from       transport.Participant
	queue      chan frame
	queued     atomic.Int64 // bytes
	stop, done chan struct{}
	order      order
	anchor     atomic.Pointer[rtpclock.Anchor]
}

func startReceiver(s *Service, from transport.Participant) *receiver {
	r := &receiver{
		service: s, from: from, queue: make(chan frame, maxQueued),
		stop: make(chan struct{}), done: make(chan struct{}),
	}
	go r.run()
	return r
}

func (r *receiver) offer(f frame) {
	if r.queued.Load() > maxQueuedBytes {
		return
	}
	select {
	case r.queue <- f:
		r.queued.Add(int64(cap(f.stream)))
	default:
	}
}

func (r *receiver) close() {
	close(r.stop)
	<-r.done
}

// run needs no timer: while the sender sends, each arrival is a chance to
// notice a gap, and once it stops there is nothing to ask for.
func (r *receiver) run() {
	defer close(r.done)
	var decoder decoder
	defer decoder.close()
	for {
		select {
		case <-r.stop:
			return
		case f := <-r.queue:
			r.queued.Add(-int64(cap(f.stream)))
			now := time.Now()
			r.order.push(f, now)
			r.showReady(&decoder, now)
			if r.order.ask(now, r.service.link.Path().RTT) {
				r.requestKey()
			}
		}
	}
}

func (r *receiver) showReady(decoder *decoder, now time.Time) {
	for {
		f, ok := r.order.pop(now)
		if !ok {
			return
		}
		pic, err := decoder.decode(f)
		if err != nil {
			slog.Debug("video frame not shown", "from", r.from, "error", err)
			r.order.fail()
			return
		}
		if !r.awaitSound(f) {
			return
		}
		r.service.meter.shown(r.from, f.codec, pic.Rect.Size(), time.Now())
		if show := r.service.cfg.Show; show != nil {
			show(r.from, pic)
		}
	}
}

// awaitSound holds a picture until the sound captured with it is due. It reports false when stopped.
func (r *receiver) awaitSound(f frame) bool {
	anchor, sync := r.anchor.Load(), r.service.cfg.Sync
	if anchor == nil || sync == nil {
		return true
	}
	captured, _ := anchor.Time(f.timestamp, clockRate)
	lag, heard := sync(r.from)
	hold := time.Until(captured.Add(lag - lead))
	if !heard || hold <= 0 || hold > maxHold {
		return true
	}
	select {
	case <-time.After(hold):
		return true
	case <-r.stop:
		return false
	}
}

func (r *receiver) requestKey() {
	pli := rtcp.PictureLossIndication{SenderSSRC: r.service.sender.ssrc, MediaSSRC: r.order.ssrc}
	if packet, err := pli.Marshal(); err == nil {
		r.service.link.Send(r.from, packet)
	}
}

// A decoder follows a sender from one codec to another.
type decoder struct {
	kind  codec.Codec
	codec codec.Decoder
	// warned is true once a codec has failed to open, which it will do at every key frame.
	warned bool
}

func (d *decoder) decode(f frame) (_ *image.YCbCr, err error) {
	if d.codec == nil || d.kind != f.codec {
		d.close()
		d.kind = f.codec
		d.codec, err = f.codec.NewDecoder()
	}
	if err == nil {
		return d.codec.Decode(f.stream)
	}
	if !d.warned {
		d.warned = true
		slog.Error("video cannot be shown", "error", err)
	}
	return nil, err
}

func (d *decoder) close() {
	if d.codec != nil {
		d.codec.Close()
		d.codec = nil
	}
}
