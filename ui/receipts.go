package ui

import (
	"context"
	"sync"
	"time"

	"github.com/charmbracelet/x/ansi"

	"isc/internal/chans"
)

const (
	maxUnanswered  = 8               // This many frames may be on their way to a distant terminal.
	receiptTimeout = 3 * time.Second // After this, a receipt is taken as lost.
	exitTimeout    = time.Second     // The screen waits this long for receipts as it closes.

	// A terminal lags if this many frames in a row, over this long, each took
	// this much more than the round trip. Typing waits as long behind them.
	lateFrames, lateTime, lateDelay = 3, 3 * time.Second, 300 * time.Millisecond
)

// receipts is flow control for pictures. SSH buffers megabytes, so a write
// that returns says nothing of what the terminal has shown. Each frame ends
// with a query that every terminal answers, and no more frames are left
// unanswered than fill the round trip.
type receipts struct {
	wake chans.Signal

	mu        sync.Mutex
	requested []time.Time   // The unanswered requests were sent at these times, oldest first.
	fastest   time.Duration // It is the least round trip, or 0 until the first answer.
	silent    bool          // The terminal does not answer, so is not asked.
	late      int           // This many frames in a row were late.
	lateFor   time.Duration // It is the sum of their delays.
}

func newReceipts() *receipts { return &receipts{wake: chans.NewSignal()} }

// lagging reports, once, that the last several frames were all late.
func (r *receipts) lagging() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.late < lateFrames || r.lateFor < lateTime {
		return false
	}
	r.late, r.lateFor = 0, 0
	return true
}

// noteDelay takes the time from a frame's sending to its receipt.
func (r *receipts) noteDelay(took time.Duration) {
	if took-r.fastest < lateDelay {
		r.late, r.lateFor = 0, 0
		return
	}
	r.late, r.lateFor = r.late+1, r.lateFor+took
}

func (r *receipts) appendRequest(out []byte) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.silent {
		return out
	}
	r.requested = append(r.requested, time.Now())
	return append(out, ansi.RequestPrimaryDeviceAttributes...)
}

func (r *receipts) arrived() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.silent = false
	if len(r.requested) > 0 {
		took := time.Since(r.requested[0])
		if r.fastest == 0 || took < r.fastest {
			r.fastest = took
		}
		r.noteDelay(took)
		r.requested = r.requested[1:]
	}
	r.wake.Raise()
}

// awaitRoom waits until a frame may be sent, or returns false when ctx is done.
func (r *receipts) awaitRoom(ctx context.Context) bool {
	r.mu.Lock()
	window := min(1+int((r.fastest+framePeriod/2)/framePeriod), maxUnanswered)
	r.mu.Unlock()
	r.awaitFewer(ctx, window, receiptTimeout)
	return ctx.Err() == nil
}

// awaitAll keeps answers from turning up at the shell's prompt.
func (r *receipts) awaitAll() { r.awaitFewer(context.Background(), 1, exitTimeout) }

func (r *receipts) awaitFewer(ctx context.Context, than int, patience time.Duration) {
	for r.unanswered() >= than {
		select {
		case <-r.wake:
		case <-ctx.Done():
			return
		case <-time.After(patience):
			r.mu.Lock()
			r.requested, r.silent = nil, r.fastest == 0
			r.noteDelay(patience)
			r.mu.Unlock()
		}
	}
}

func (r *receipts) unanswered() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.requested)
}
