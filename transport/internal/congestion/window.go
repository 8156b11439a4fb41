package congestion

import (
	"time"

	"isc/internal/ring"
)

// A window holds the latest samples and the rates that they show, in bytes/s.
// The oldest sample only marks where the window starts.
type window struct {
	samples              ring.Queue[sample]
	bytes, packets, lost int
}

const (
	minSamples = 4
	maxSamples = 4096
)

func (w *window) add(s sample, span time.Duration) {
	if w.samples.Push(s); w.samples.Len() > 1 {
		w.count(s, +1)
	}
	for w.samples.Len() > maxSamples || w.samples.Len() > minSamples && s.arrivedAt-w.samples.At(1).arrivedAt >= span {
		w.samples.Pop()
		w.count(*w.samples.At(0), -1)
	}
}

func (w *window) count(s sample, sign int) {
	w.bytes, w.packets, w.lost = w.bytes+sign*s.bytes, w.packets+sign*s.packets, w.lost+sign*s.lost
}

func (w *window) ready() bool { return w.samples.Len() >= minSamples }

func (w *window) ends() (oldest, newest *sample) {
	return w.samples.At(0), w.samples.At(w.samples.Len() - 1)
}

func (w *window) per(span time.Duration) float64 {
	return float64(w.bytes) / max(span, time.Millisecond).Seconds()
}

// offered is the rate at which the datagrams were sent.
func (w *window) offered() float64 {
	oldest, newest := w.ends()
	return w.per(newest.sentAt.Sub(oldest.sentAt))
}

// deliveryRate is the rate at which they crossed the path. It counts the lost ones
// too, which is why random loss does not lower it.
func (w *window) deliveryRate() float64 {
	oldest, newest := w.ends()
	return w.per(newest.arrivedAt - oldest.arrivedAt)
}

// provenRate is a rate that the path has surely borne. Jitter can inflate deliveryRate.
func (w *window) provenRate() float64 { return min(w.deliveryRate(), w.offered()) }

func (w *window) loss() float64 { return min(max(float64(w.lost)/float64(max(w.packets, 1)), 0), 1) }

// goodput is the rate at which datagrams arrived.
func (w *window) goodput() float64 { return w.provenRate() * (1 - w.loss()) }
